use std::cell::Cell;
use std::rc::Rc;

use super::{Class, Error, Fields};

/// An object of any class.
#[derive(Clone)]
pub struct Object(Rc<(Class, Fields)>);

impl Object {
    pub fn new(class: Class) -> Self {
        Self(Rc::new((class, Fields::default())))
    }

    pub fn class(&self) -> Class {
        self.0.0
    }
}

pub fn present(object: &Option<Object>) -> Result<&Object, Error> {
    object.as_ref().ok_or(Error::Assumption)
}

pub fn distinct(objects: &[Option<&Object>]) -> Result<(), Error> {
    let mut seen = std::collections::HashSet::new();
    let is_new = |object: &&Object| seen.insert(Rc::as_ptr(&object.0));
    if objects.iter().flatten().all(is_new) { Ok(()) } else { Err(Error::Aliasing) }
}

#[derive(Default)]
pub struct Field<T>(Cell<T>);

impl<T: Clone + Default> Field<T> {
    pub fn get(&self) -> T {
        let value = self.take();
        self.set(value.clone());
        value
    }

    pub fn set(&self, value: T) {
        self.0.set(value);
    }

    pub fn take(&self) -> T {
        self.0.take()
    }
}

impl std::ops::Deref for Object {
    type Target = Fields;

    fn deref(&self) -> &Fields {
        &self.0.1
    }
}

/// A loop, since recursion along a long list would overflow the stack.
impl Drop for Fields {
    fn drop(&mut self) {
        let mut todo: Vec<_> = self.take_objects().into_iter().flatten().collect();
        while let Some(object) = todo.pop() {
            if let Some((_, fields)) = Rc::into_inner(object.0) {
                todo.extend(fields.take_objects().into_iter().flatten());
            }
        }
    }
}

identity!(Object);

impl std::fmt::Debug for Object {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?}@{:p}", self.class(), self.0)
    }
}
