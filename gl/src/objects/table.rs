//! Named objects that live on after their deletion for as long as they are bound or attached.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use foldhash::HashMap;

struct Identity {
    name: u32,
    slot: usize,
}

/// Keeps an object alive, and finds it without hashing: `objects[&handle]`.
pub struct Handle<T>(Arc<Identity>, PhantomData<fn() -> T>);

impl<T> Handle<T> {
    /// The name that the object has, or had before its deletion.
    pub fn name(&self) -> u32 {
        self.0.name
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<T> PartialEq for Handle<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

/// The name that a binding point reports.
pub fn name_of<T>(binding: &Option<Handle<T>>) -> u32 {
    binding.as_ref().map_or(0, Handle::name)
}

/// The objects of one name space.
pub struct Objects<T> {
    /// A name that was generated and never bound has no object.
    names: HashMap<u32, Option<Handle<T>>>,
    slots: Vec<Option<T>>,
    free_slots: Vec<usize>,
    /// Deleted, and perhaps still in use.
    orphans: Vec<Handle<T>>,
    last_name: u32,
}

impl<T> Default for Objects<T> {
    fn default() -> Self {
        Self {
            names: HashMap::default(),
            slots: Vec::new(),
            free_slots: Vec::new(),
            orphans: Vec::new(),
            last_name: 0,
        }
    }
}

impl<T> Objects<T> {
    /// Reserves unused names.
    pub fn generate(&mut self, names: &mut [u32]) {
        for name in names {
            self.last_name = self.last_name.wrapping_add(1);
            while self.last_name == 0 || self.is_reserved(self.last_name) {
                self.last_name = self.last_name.wrapping_add(1);
            }
            self.names.insert(self.last_name, None);
            *name = self.last_name;
        }
    }

    /// Generates names, each with its object.
    pub fn create(&mut self, names: &mut [u32], create: impl Fn() -> T) {
        self.generate(names);
        names.iter().for_each(|&name| drop(self.find_or_create(name, &create)));
    }

    /// Reserves a name that was generated elsewhere. Returns whether it was free.
    pub fn reserve(&mut self, name: u32) -> bool {
        !self.is_reserved(name) && self.names.insert(name, None).is_none()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.slots.iter_mut().flatten()
    }

    #[cfg(windows)]
    pub fn has_names(&self) -> bool {
        !self.names.is_empty()
    }

    /// Whether the name was generated or has an object.
    pub fn is_reserved(&self, name: u32) -> bool {
        self.names.contains_key(&name)
    }

    pub fn find(&self, name: u32) -> Option<&Handle<T>> {
        self.names.get(&name)?.as_ref()
    }

    pub fn get(&self, name: u32) -> Option<&T> {
        Some(&self[self.find(name)?])
    }

    pub fn get_mut(&mut self, name: u32) -> Option<&mut T> {
        let slot = self.find(name)?.0.slot;
        self.slots[slot].as_mut()
    }

    /// The object of this name, which is made if there is none.
    pub fn find_or_create(&mut self, name: u32, create: impl FnOnce() -> T) -> Handle<T> {
        if let Some(handle) = self.find(name) {
            return handle.clone();
        }
        let handle = self.store(name, create());
        self.names.insert(name, Some(handle.clone()));
        handle
    }

    /// An object with the name 0, which lives only as long as its handles.
    pub fn create_unnamed(&mut self, object: T) -> Handle<T> {
        let handle = self.store(0, object);
        self.orphans.push(handle.clone());
        handle
    }

    /// Frees the name. The caller unbinds the object, drops the handle, and calls [`sweep`](Self::sweep).
    pub fn delete(&mut self, name: u32) -> Option<Handle<T>> {
        let handle = self.names.remove(&name)??;
        self.orphans.push(handle.clone());
        Some(handle)
    }

    /// Drops the deleted objects that nothing uses any more.
    pub fn sweep(&mut self) {
        for orphan in self.orphans.extract_if(.., |orphan| Arc::strong_count(&orphan.0) == 1) {
            self.slots[orphan.0.slot] = None;
            self.free_slots.push(orphan.0.slot);
        }
    }

    fn store(&mut self, name: u32, object: T) -> Handle<T> {
        self.sweep();
        let slot = self.free_slots.pop().unwrap_or_else(|| {
            self.slots.push(None);
            self.slots.len() - 1
        });
        self.slots[slot] = Some(object);
        Handle(Arc::new(Identity { name, slot }), PhantomData)
    }
}

impl<T> Index<&Handle<T>> for Objects<T> {
    type Output = T;

    fn index(&self, handle: &Handle<T>) -> &T {
        self.slots[handle.0.slot].as_ref().expect("a handle keeps its object alive")
    }
}

impl<T> IndexMut<&Handle<T>> for Objects<T> {
    fn index_mut(&mut self, handle: &Handle<T>) -> &mut T {
        self.slots[handle.0.slot].as_mut().expect("a handle keeps its object alive")
    }
}
