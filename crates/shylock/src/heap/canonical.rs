//! One string of bytes for all heaps that differ only in garbage and in the numbers of objects.
//!
//! It lists the count of objects, a point of the program, the count of cut points, the variables,
//! the cut points and the fields, each as a variable-length integer. Objects are numbered as a walk
//! from the roots meets them, and since variables and fields are ordered there is only one such walk.

use super::{Heap, Object, Reach};
use crate::program::Point;

/// Room for packing, kept from one heap to the next.
#[derive(Default)]
pub struct Packer {
    reach: Reach,
    bytes: Vec<u8>,
}

impl Packer {
    pub fn pack(&mut self, point: Point, heap: &Heap) -> &[u8] {
        let Self { reach, bytes } = self;
        reach.of(heap, &heap.variables);
        reach.extend(heap, &heap.cuts);
        bytes.clear();
        write(bytes, reach.order.len() as u32);
        write(bytes, point.0);
        write(bytes, heap.cuts.len() as u32);
        let mut list = |all: &[Object]| all.iter().for_each(|&it| write(bytes, reach.number(it)));
        list(&heap.variables);
        list(&heap.cuts);
        reach.order.iter().for_each(|&object| list(heap.fields_of(object)));
        bytes
    }
}

impl Heap {
    /// Becomes the heap that was packed into `bytes`, for the same program, and tells its point.
    pub fn unpack(&mut self, mut bytes: &[u8]) -> Point {
        let mut next = || read(&mut bytes);
        self.objects = next();
        let (point, cuts) = (Point(next()), next());
        self.variables.fill_with(&mut next);
        self.cuts.clear();
        self.cuts.resize_with(cuts as usize, &mut next);
        self.links.truncate(self.fields);
        self.links.resize_with((self.objects as usize + 1) * self.fields, next);
        point
    }
}

/// How many objects a packed heap tracks.
pub fn objects_in(mut packed: &[u8]) -> usize {
    read(&mut packed) as usize
}

fn write(bytes: &mut Vec<u8>, mut number: u32) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn read(bytes: &mut &[u8]) -> u32 {
    let (mut number, mut shift) = (0, 0);
    while let Some(&byte) = bytes.split_off_first() {
        number |= u32::from(byte & 0x7f) << shift;
        shift += 7;
        if byte < 0x80 {
            break;
        }
    }
    number
}
