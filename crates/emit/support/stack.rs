use super::Error;

/// Stops recursion before it overflows the stack.
#[derive(Clone, Copy)]
pub struct Limit {
    start: usize,
    bytes: usize,
}

impl Limit {
    pub fn new(bytes: usize) -> Self {
        Self { start: position(), bytes }
    }

    pub fn check(self) -> Result<(), Error> {
        if position().abs_diff(self.start) > self.bytes { Err(Error::Stack) } else { Ok(()) }
    }
}

#[inline(never)]
fn position() -> usize {
    let here = 0_u8;
    std::hint::black_box(std::ptr::addr_of!(here)) as usize
}
