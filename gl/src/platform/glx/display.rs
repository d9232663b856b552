//! What GLX keeps for each display, until that is closed.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock};

use x11_dl::xlib::XVisualInfo;

use super::screen::{FbConfig, Screen};
use super::target::{Kind, Target};
use super::{BAD_ALLOC, GLX_BAD_DRAWABLE, GLX_BAD_FB_CONFIG, Outcome, Xid};
use crate::arguments::pointers::In;
use crate::objects::registry::lock;
use crate::platform::x11::{Connection, XDisplay, XlibDisplay};

/// The opcode, first event and first error on a server without GLX: the last that X has, and gives out last.
const SPARE_CODES: [u8; 3] = [255, 111, 242];

struct State {
    codes: OnceLock<[u8; 3]>,
    screens: Vec<OnceLock<Screen>>,
    targets: Mutex<BTreeMap<Xid, Arc<Target>>>,
}

pub struct Display {
    pub xlib: Arc<XlibDisplay>,
    state: Arc<State>,
}

impl Display {
    pub fn open(handle: XDisplay) -> Option<Self> {
        Self::of(handle.open()?)
    }

    fn of(xlib: Arc<XlibDisplay>) -> Option<Self> {
        let state = xlib.extension.get_or_init(|| {
            let screens = xlib.connection.setup.roots.iter().map(|_| OnceLock::new()).collect();
            Arc::new(State { codes: OnceLock::new(), screens, targets: Mutex::default() })
        });
        Some(Self { state: state.clone().downcast().ok()?, xlib })
    }

    pub fn connection(&self) -> &Arc<Connection> {
        &self.xlib.connection
    }

    /// The extension's opcode, first event and first error. The server's own give errors their usual names.
    pub fn codes(&self) -> [u8; 3] {
        *self.state.codes.get_or_init(|| self.connection().extension_codes("GLX").unwrap_or(SPARE_CODES))
    }

    pub fn screen(&self, number: i32) -> Option<&Screen> {
        let number = usize::try_from(number).ok()?;
        Some(
            self.state
                .screens
                .get(number)?
                .get_or_init(|| Screen::new(number, self.connection().visuals(number))),
        )
    }

    pub fn config(&self, handle: usize) -> Outcome<FbConfig> {
        let [screen, id] = FbConfig::locate(handle);
        let find = || self.screen(screen.try_into().ok()?)?.configs.get(id.checked_sub(1)?).copied();
        find().ok_or(GLX_BAD_FB_CONFIG.because("there is no such configuration"))
    }

    pub fn config_of_visual(&self, info: In<XVisualInfo>) -> Option<FbConfig> {
        let visual = info.slice(1).first()?;
        self.screen(visual.screen)?.config_of_visual(visual.visualid as u32, info.address())
    }

    /// An `XVisualInfo` that stands for `config`, or null.
    pub fn visual_of_config(&self, config: FbConfig) -> *mut XVisualInfo {
        let info = self.xlib.visual_info(config.screen, config.visual.id);
        if let Some(screen) = self.screen(config.screen as i32) {
            screen.remember(info.addr(), config);
        }
        info
    }

    /// Gives a drawable an id.
    pub fn add(&self, target: Arc<Target>) -> Outcome<Xid> {
        let id = self.connection().new_id().ok_or(BAD_ALLOC.because("there are no more ids"))?;
        self.insert(id.into(), target);
        Ok(id.into())
    }

    // Dropping a target makes requests, so that never happens under the lock.
    fn insert(&self, id: Xid, target: Arc<Target>) {
        let replaced = lock(&self.state.targets).insert(id, target);
        drop(replaced);
    }

    pub fn remove(&self, id: Xid) {
        let removed = lock(&self.state.targets).remove(&id);
        drop(removed);
    }

    /// The drawable of this id. An X window also stands for the GLX window that was made for it.
    pub fn known_target(&self, id: Xid) -> Option<Arc<Target>> {
        let targets = lock(&self.state.targets);
        let made_for =
            || targets.values().find(|target| target.is_window() && Xid::from(target.native) == id);
        targets.get(&id).or_else(made_for).cloned()
    }

    /// A drawable that another connection to the server made. Ids hold for all clients.
    fn foreign_target(&self, id: Xid) -> Option<Arc<Target>> {
        let others = XlibDisplay::all().into_iter().filter_map(Self::of);
        others.filter_map(|other| other.known_target(id)).find(|target| target.kind != Kind::PlainWindow)
    }

    /// The drawable of this id. A plain X window gets one here, with what `wanted` has, or else its visual.
    pub fn target(&self, id: Xid, wanted: Option<FbConfig>) -> Outcome<Arc<Target>> {
        let serves = |target: &Arc<Target>| {
            target.kind != Kind::PlainWindow
                || wanted.is_none_or(|wanted| target.config.config.covers(wanted.config))
        };
        if let Some(target) = self.known_target(id).filter(serves) {
            return Ok(target);
        }
        let missing = || GLX_BAD_DRAWABLE.about(id, "there is no such drawable");
        let Some(visual) = self.connection().visual_of(id as u32) else {
            return self.foreign_target(id).ok_or_else(missing);
        };
        let screens = 0..self.state.screens.len() as i32;
        let of_visual =
            || screens.filter_map(|number| self.screen(number)?.config_of_visual(visual, 0)).next();
        let config = wanted.or_else(of_visual).ok_or_else(missing)?;
        self.forget_destroyed_windows();
        let target = Target::native(self.connection(), Kind::PlainWindow, id, config)?;
        self.insert(id, target.clone());
        Ok(target)
    }

    /// Nothing tells GLX that a window was destroyed, so it looks whenever it meets a new one.
    pub fn forget_destroyed_windows(&self) {
        let is_idle =
            |target: &Arc<Target>| target.kind == Kind::PlainWindow && Arc::strong_count(target) == 1;
        let idle: Vec<Xid> = lock(&self.state.targets)
            .iter()
            .filter(|(_, target)| is_idle(target))
            .map(|(id, _)| *id)
            .collect();
        idle.into_iter()
            .filter(|id| self.connection().geometry(*id as u32).is_none())
            .for_each(|id| self.remove(id));
    }
}
