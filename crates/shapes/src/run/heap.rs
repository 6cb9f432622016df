//! Cells at addresses, which count from 1 and are never used again.

use super::Value;
use crate::ir::{Program, Sort, SymbolId};

#[derive(Clone, Debug)]
pub struct Cell {
    pub symbol: SymbolId,
    pub fields: Box<[Value]>,
}

#[derive(Clone, Debug, Default)]
pub struct Heap {
    cells: Vec<Option<Cell>>,
    live: usize,
}

impl Cell {
    pub fn sorted_fields<'a>(
        &'a self,
        program: &'a Program,
    ) -> impl Iterator<Item = (&'a Value, Sort)> {
        let params = program.symbols[self.symbol].params.iter().skip(1);
        self.fields.iter().zip(params.map(|param| param.ty.sort()))
    }

    /// The addresses in its pointer fields that are not null.
    pub fn targets<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = usize> {
        let pointers = self.sorted_fields(program).filter(|(_, sort)| *sort == Sort::Pointer);
        pointers.filter_map(|(field, _)| field.as_address()).filter(|&address| address != 0)
    }

    /// As in `cell (7, #2)`.
    pub fn shown(&self, program: &Program) -> String {
        let fields = self.sorted_fields(program).map(|(field, sort)| field.shown_as(sort));
        let name = &program.symbols[self.symbol].name;
        format!("{name} ({})", fields.collect::<Vec<_>>().join(", "))
    }
}

impl Heap {
    pub fn allocate(&mut self, cell: Cell) -> usize {
        self.cells.push(Some(cell));
        self.live += 1;
        self.cells.len()
    }

    pub fn get(&self, address: usize) -> Option<&Cell> {
        self.cells.get(address.checked_sub(1)?)?.as_ref()
    }

    pub fn get_mut(&mut self, address: usize) -> Option<&mut Cell> {
        self.cells.get_mut(address.checked_sub(1)?)?.as_mut()
    }

    pub fn free(&mut self, address: usize) -> Option<Cell> {
        let freed = self.cells.get_mut(address.checked_sub(1)?)?.take()?;
        self.live -= 1;
        Some(freed)
    }

    pub fn live(&self) -> usize {
        self.live
    }

    pub fn last_address(&self) -> usize {
        self.cells.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, &Cell)> + Clone {
        (1..).zip(&self.cells).filter_map(|(address, cell)| Some((address, cell.as_ref()?)))
    }

    /// The cells that `root` leads to, nearest first, each with its distance.
    pub fn reachable(&self, root: usize, program: &Program) -> Vec<(usize, usize)> {
        let mut seen = vec![false; self.cells.len() + 1];
        let mut is_new =
            |at: usize| self.get(at).is_some() && !std::mem::replace(&mut seen[at], true);
        let mut found = Vec::from_iter(is_new(root).then_some((root, 0)));
        let mut next = 0;
        while let Some(&(address, distance)) = found.get(next) {
            let targets = self.get(address).into_iter().flat_map(|cell| cell.targets(program));
            found.extend(targets.filter(|&at| is_new(at)).map(|at| (at, distance + 1)));
            next += 1;
        }
        found
    }
}
