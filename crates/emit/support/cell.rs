use std::cell::Cell;
use std::rc::Rc;

use super::Error;

/// Names a heap cell. Clones name the same cell, and `Ptr::default()` is a new one.
#[derive(Clone, Default)]
pub struct Ptr(Rc<State>);

#[derive(Default)]
struct State {
    content: Cell<Option<Ptr>>,
    is_freed: Cell<bool>,
    /// How many `const` blocks name it.
    guards: Cell<usize>,
}

pub fn malloc() -> Option<Ptr> {
    Some(Ptr::default())
}

pub fn free(pointer: &Option<Ptr>) -> Result<(), Error> {
    store(pointer, None)?;
    usable(pointer)?.is_freed.set(true);
    Ok(())
}

pub fn load(pointer: &Option<Ptr>) -> Result<Option<Ptr>, Error> {
    let cell = usable(pointer)?;
    let content = cell.content.take();
    cell.content.set(content.clone());
    Ok(content)
}

pub fn store(pointer: &Option<Ptr>, content: Option<Ptr>) -> Result<(), Error> {
    let cell = usable(pointer)?;
    if cell.guards.get() > 0 {
        return Err(Error::Const);
    }
    cell.content.set(content);
    Ok(())
}

fn usable(pointer: &Option<Ptr>) -> Result<&Rc<State>, Error> {
    pointer.as_ref().map(|it| &it.0).filter(|cell| !cell.is_freed.get()).ok_or(Error::Memory)
}

/// A cell is `const` for as long as this lives.
pub struct Guard(Rc<State>);

pub fn start_const(pointer: &Option<Ptr>) -> Result<Guard, Error> {
    let cell = usable(pointer)?;
    cell.guards.set(cell.guards.get() + 1);
    Ok(Guard(Rc::clone(cell)))
}

pub fn end_const(_: Guard) {}

impl Drop for Guard {
    fn drop(&mut self) {
        self.0.guards.set(self.0.guards.get() - 1);
    }
}

/// The proof takes it that hosts touch no cells, so a thread has one of these at a time.
pub struct Access(());

std::thread_local!(static IS_TAKEN: Cell<bool> = const { Cell::new(false) });

pub fn access() -> Result<Access, Error> {
    if IS_TAKEN.replace(true) { Err(Error::Reentry) } else { Ok(Access(())) }
}

impl Drop for Access {
    fn drop(&mut self) {
        IS_TAKEN.set(false);
    }
}

/// A loop, since recursion along a long list would overflow the stack.
impl Drop for State {
    fn drop(&mut self) {
        let mut next = self.content.take();
        while let Some(last) = next.and_then(|pointer| Rc::into_inner(pointer.0)) {
            next = last.content.take();
        }
    }
}

identity!(Ptr);

impl std::fmt::Debug for Ptr {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Ptr@{:p}", self.0)
    }
}
