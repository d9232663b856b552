//! The operators of the language and of its preprocessor.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Plus,
    Negate,
    Not,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Or,
    Xor,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    NotEqual,
    Less,
    Greater,
    LessEqual,
    GreaterEqual,
    ShiftLeft,
    ShiftRight,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

impl BinaryOp {
    /// In the order of the variants, each with its precedence.
    const ALL: [(&str, Self, u8); 19] = [
        ("||", Self::Or, 0),
        ("^^", Self::Xor, 1),
        ("&&", Self::And, 2),
        ("|", Self::BitOr, 3),
        ("^", Self::BitXor, 4),
        ("&", Self::BitAnd, 5),
        ("==", Self::Equal, 6),
        ("!=", Self::NotEqual, 6),
        ("<", Self::Less, 7),
        (">", Self::Greater, 7),
        ("<=", Self::LessEqual, 7),
        (">=", Self::GreaterEqual, 7),
        ("<<", Self::ShiftLeft, 8),
        (">>", Self::ShiftRight, 8),
        ("+", Self::Add, 9),
        ("-", Self::Sub, 9),
        ("*", Self::Mul, 10),
        ("/", Self::Div, 10),
        ("%", Self::Rem, 10),
    ];

    /// The operator and its precedence; a higher one binds more tightly.
    pub fn parse(symbol: &str) -> Option<(Self, u8)> {
        Self::ALL.iter().find(|(known, ..)| *known == symbol).map(|&(_, op, precedence)| (op, precedence))
    }

    pub fn is_shift(self) -> bool {
        matches!(self, Self::ShiftLeft | Self::ShiftRight)
    }

    pub fn symbol(self) -> &'static str {
        Self::ALL[self as usize].0
    }
}
