//! Pictures of a heap, as DOT and as SVG.

use logic::OrderedMap;
use rustc_hash::FxHashMap;

use super::{Cell, Heap, Value};
use crate::ir::{Program, Sort};

/// How many cells a picture shows.
const SHOWN: usize = 500;
const CHARACTERS: usize = 20;
const ROW: usize = 22;
const GAP: usize = 64;
const MARGIN: usize = 70;

/// The heap at the end of a run.
pub struct Picture<'p> {
    pub(super) program: &'p Program,
    pub(super) heap: Heap,
    pub(super) root: usize,
}

/// A cell as it is shown.
struct Node {
    title: String,
    /// The text of each field, and the address that it points to.
    fields: Vec<(String, Option<usize>)>,
    is_reachable: bool,
    column: usize,
}

fn clipped(text: &str) -> String {
    let mut kept: String = text.chars().take(CHARACTERS).collect();
    kept.extend((kept.len() < text.len()).then_some('…'));
    kept
}

impl Picture<'_> {
    /// Names and numbers have no character that DOT or XML would have to escape.
    fn node(&self, address: usize, cell: &Cell, column: usize, is_reachable: bool) -> Node {
        let field = |(value, sort): (&Value, Sort)| {
            let target = value.as_address().filter(|&it| sort == Sort::Pointer && it != 0);
            let text = match target {
                Some(target) if self.heap.get(target).is_none() => format!("#{target} freed"),
                None if sort == Sort::Pointer => "null".into(),
                _ => clipped(&value.shown_as(sort)),
            };
            (text, target)
        };
        let title = format!("#{address} {}", clipped(&self.program.symbols[cell.symbol].name));
        Node {
            title,
            fields: cell.sorted_fields(self.program).map(field).collect(),
            is_reachable,
            column,
        }
    }

    /// By address: first the cells nearest to the root, then those that it does not lead to.
    fn nodes(&self) -> OrderedMap<usize, Node> {
        let mut nodes = OrderedMap::default();
        let starts = std::iter::once(self.root).chain(self.heap.iter().map(|(address, _)| address));
        for start in starts {
            if nodes.len() >= SHOWN {
                break;
            } else if nodes.contains_key(&start) {
                continue;
            }
            for (address, distance) in self.heap.reachable(start, self.program) {
                if let Some(cell) = self.heap.get(address).filter(|_| nodes.len() < SHOWN) {
                    let node = || self.node(address, cell, distance, start == self.root);
                    nodes.entry(address).or_insert_with(node);
                }
            }
        }
        nodes
    }

    fn caption(&self) -> String {
        match self.heap.live() {
            1 => "1 cell".into(),
            live if live > SHOWN => format!("{SHOWN} of {live} cells"),
            live => format!("{live} cells"),
        }
    }

    pub fn dot(&self) -> String {
        let nodes = self.nodes();
        let mut text = format!("digraph heap {{\n  rankdir=LR;\n  label=\"{}\";\n", self.caption());
        text += "  node [shape=record, fontname=monospace];\n";
        if nodes.contains_key(&self.root) {
            text += &format!("  root [shape=plaintext];\n  root -> n{};\n", self.root);
        }
        for (address, node) in &nodes {
            let fields = node.fields.iter().enumerate().map(|(i, (it, _))| format!("|<f{i}> {it}"));
            let (fields, title) = (fields.collect::<String>(), &node.title);
            let style = if node.is_reachable { "" } else { ", color=red" };
            text += &format!("  n{address} [label=\"{title}{fields}\"{style}];\n");
            for (index, (_, target)) in node.fields.iter().enumerate() {
                if let Some(target) = target.filter(|target| nodes.contains_key(target)) {
                    text += &format!("  n{address}:f{index} -> n{target};\n");
                }
            }
        }
        text + "}\n"
    }

    /// Each cell stands in the column of its distance from the root.
    pub fn svg(&self) -> String {
        let nodes = self.nodes();
        let texts =
            nodes.values().flat_map(|it| it.fields.iter().map(|it| &it.0).chain([&it.title]));
        let width = 16 + 8 * texts.map(|text| text.chars().count()).max().unwrap_or(0);
        let height = ROW * (1 + nodes.values().map(|it| it.fields.len()).max().unwrap_or(0));
        let (mut bottoms, mut corners) = (FxHashMap::default(), FxHashMap::default());
        for (address, node) in &nodes {
            let top = bottoms.entry(node.column).or_insert(MARGIN);
            corners.insert(*address, (MARGIN + node.column * (width + GAP), *top));
            *top += height + GAP * 2 / 3;
        }
        let right = 2 * MARGIN + bottoms.len().max(1) * (width + GAP) - GAP;
        let bottom = bottoms.values().max().unwrap_or(&MARGIN) + ROW;
        let mut text = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{right}\" height=\"{bottom}\" \
             font-family=\"monospace\" font-size=\"13\">\n\
             <rect width=\"{right}\" height=\"{bottom}\" fill=\"white\"/>\n{}",
            label(10, 6, &self.caption())
        );
        if let Some(&(x, y)) = corners.get(&self.root) {
            text += &(label(4, y, "root") + &arrow((x - 24, y), (x, y), 0));
        }
        for (address, node) in &nodes {
            text += &node.boxed(corners[address], width);
        }
        for (address, node) in &nodes {
            let (x, y) = corners[address];
            for (row, (_, target)) in (1..).zip(&node.fields) {
                let Some(&to) = target.and_then(|target| corners.get(&target)) else { continue };
                text += &arrow((x + width, y + row * ROW), to, row);
            }
        }
        text + "</svg>\n"
    }
}

impl Node {
    fn boxed(&self, (x, y): (usize, usize), width: usize) -> String {
        let head = if self.is_reachable { "#dbe7f6" } else { "#f8d7d4" };
        let rows = std::iter::once((&self.title, head));
        let rows = rows.chain(self.fields.iter().map(|(text, _)| (text, "white")));
        let row = |(index, (text, fill)): (usize, (&String, &str))| {
            let y = y + index * ROW;
            let size = format!("x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{ROW}\"");
            format!("<rect {size} fill=\"{fill}\" stroke=\"#445\"/>\n{}", label(x, y, text))
        };
        rows.enumerate().map(row).collect()
    }
}

/// `text` in the row with this top left corner.
fn label(x: usize, y: usize, text: &str) -> String {
    format!("<text x=\"{}\" y=\"{}\">{text}</text>\n", x + 8, y + ROW - 6)
}

/// From the end of one row to the start of another. One that goes back passes through the gap
/// above its target, in a `lane` of its own.
fn arrow((x, y): (usize, usize), (to_x, to_y): (usize, usize), lane: usize) -> String {
    let (y, end) = (y + ROW / 2, to_y + ROW / 2);
    let (color, path, tip) = if to_x > x {
        let middle = (x + to_x) / 2;
        let tip = format!("{to_x},{end} {0},{1} {0},{2}", to_x - 8, end - 4, end + 4);
        ("#235", format!("M{x},{y} C{middle},{y} {middle},{end} {},{end}", to_x - 8), tip)
    } else {
        let shift = 5 * (lane % 4) + 2 * (x / GAP % 3);
        let (side, above, down) = (x + 6 + shift, to_y - 11 - shift, to_x + 14 + shift);
        let tip = format!("{down},{to_y} {0},{2} {1},{2}", down - 4, down + 4, to_y - 8);
        ("#a50", format!("M{x},{y} H{side} V{above} H{down} V{}", to_y - 8), tip)
    };
    format!(
        "<path d=\"{path}\" fill=\"none\" stroke=\"{color}\"/>\n\
         <polygon points=\"{tip}\" fill=\"{color}\"/>\n"
    )
}
