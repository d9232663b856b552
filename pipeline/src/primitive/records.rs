//! Storage for vertex records.

/// Vertex records of one size, each known by the position of its first word.
///
/// It keeps its memory when emptied, and does not zero it again.
#[derive(Default)]
pub struct Records {
    words: Vec<u32>,
    len: usize,
    record_words: usize,
}

impl Records {
    /// Makes the records that follow `record_words` long, and drops those from word `len` on.
    #[inline]
    pub fn restart(&mut self, len: usize, record_words: usize) {
        self.len = len.min(self.len);
        self.record_words = record_words;
    }

    /// Appends `count` records with unspecified words, and returns the first.
    #[inline]
    pub fn append(&mut self, count: usize) -> usize {
        let first = self.len;
        self.len += count * self.record_words;
        if self.words.len() < self.len {
            self.words.resize(self.len, 0);
        }
        first
    }

    /// Appends a copy of a record.
    #[inline]
    pub fn duplicate(&mut self, record: usize) -> usize {
        let (copy, vectors) = (self.append(1), self.words.as_chunks_mut::<4>().0);
        for vector in 0..self.record_words / 4 {
            vectors[copy / 4 + vector] = vectors[record / 4 + vector];
        }
        copy
    }

    #[inline]
    pub fn words(&self) -> &[u32] {
        &self.words[..self.len]
    }

    #[inline]
    pub fn words_mut(&mut self) -> &mut [u32] {
        &mut self.words[..self.len]
    }

    #[inline]
    pub fn word(&self, record: usize, word: usize) -> u32 {
        self.words[record + word]
    }

    #[inline]
    pub fn float(&self, record: usize, word: usize) -> f32 {
        f32::from_bits(self.word(record, word))
    }

    #[inline]
    pub fn set_word(&mut self, record: usize, word: usize, bits: u32) {
        self.words[record + word] = bits;
    }

    #[inline]
    pub fn set_float(&mut self, record: usize, word: usize, x: f32) {
        self.set_word(record, word, x.to_bits());
    }
}
