//! Code trees and parse trees as DOT and SVG.

use std::collections::BTreeMap;
use std::fmt::Write as _;

use anyhow::{Result, ensure};
use unicode_width::UnicodeWidthStr;

use crate::text::{decimal, markup};

/// The most nodes in a picture.
pub(crate) const MAX_NODES: usize = 4096;
/// The key of the edge to a word that has longer words below it.
const OTHERWISE: usize = usize::MAX;

#[derive(Default)]
struct Node {
    /// By the digit or symbol that leads to each.
    children: BTreeMap<usize, usize>,
    /// The name of that digit or symbol, or of the tree.
    edge: String,
    /// What a word stands for; empty for any other node.
    label: String,
    probability: f64,
}

/// Trees whose leaves are words. Node 0 is not drawn, and has the roots as its children.
pub(crate) struct Picture(Vec<Node>);

impl Picture {
    pub(crate) fn new() -> Self {
        Self(vec![Node::default()])
    }

    /// Adds the word at the end of `path`, a list of (digit or symbol, its name), after any word
    /// that begins it.
    pub(crate) fn add(
        &mut self,
        (tree, name): (usize, &str),
        path: impl Iterator<Item = (usize, String)>,
        label: String,
        probability: f64,
    ) -> Result<()> {
        let mut at = self.child(0, tree, name.to_owned())?;
        for (key, edge) in path {
            // A word with longer words below it is what remains when none of them matches.
            if !self.0[at].label.is_empty() {
                let word = self.child(at, OTHERWISE, "else".to_owned())?;
                self.0[word].label = std::mem::take(&mut self.0[at].label);
                self.0[word].probability = self.0[at].probability;
            }
            self.0[at].probability += probability;
            at = self.child(at, key, edge)?;
        }
        (self.0[at].label, self.0[at].probability) = (label, probability);
        Ok(())
    }

    fn child(&mut self, parent: usize, key: usize, edge: String) -> Result<usize> {
        let new = self.0.len();
        let child = *self.0[parent].children.entry(key).or_insert(new);
        if child == new {
            ensure!(
                new <= MAX_NODES,
                "the tree is over the limit of {MAX_NODES} nodes in a picture"
            );
            self.0.push(Node { edge, ..Node::default() });
        }
        Ok(child)
    }

    /// The nodes as (node, parent, depth), each before its children and those in order.
    fn walk(&self) -> Vec<(usize, usize, usize)> {
        let (mut order, mut pending) = (Vec::new(), vec![(0, 0, 0)]);
        while let Some((node, parent, depth)) = pending.pop() {
            order.push((node, parent, depth));
            pending.extend(self.0[node].children.values().rev().map(|&c| (c, node, depth + 1)));
        }
        order.split_off(1)
    }

    pub(crate) fn dot(&self) -> String {
        // Graphviz expands entities in labels, as well as backslashes.
        let quote =
            |text: &str| text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        let mut text = "digraph code {\n  rankdir=LR;\n  ordering=out;\n".to_owned();
        for (id, parent, _) in self.walk() {
            let Node { edge, label, probability, .. } = &self.0[id];
            let shape = if label.is_empty() { "ellipse" } else { "box" };
            let title = if parent == 0 { edge } else { label };
            let title = if title.is_empty() { String::new() } else { quote(title) + "\\n" };
            let probability = decimal(*probability);
            let _ = writeln!(text, "  n{id} [shape={shape}, label=\"{title}{probability}\"];");
            if parent > 0 {
                let _ = writeln!(text, "  n{parent} -> n{id} [label=\"{}\"];", quote(edge));
            }
        }
        text + "}\n"
    }

    /// The root is on the left, and each word has a line to itself.
    pub(crate) fn svg(&self) -> String {
        const ROW: usize = 30;
        const GLYPH: usize = 8;
        let order = self.walk();
        let step = 24 + GLYPH * self.0.iter().map(|node| node.edge.width()).fold(6, usize::max);
        let (mut ys, mut bottom) = (vec![0; self.0.len()], 0);
        for &(id, parent, _) in &order {
            bottom += if parent == 0 && bottom > 0 { ROW / 2 } else { 0 };
            if self.0[id].children.is_empty() {
                bottom += ROW;
                ys[id] = bottom;
            }
        }
        let span = |ys: &[usize], id: usize| {
            let mut children = self.0[id].children.values().map(|&child| ys[child]);
            children.next().map(|top| (top, children.next_back().unwrap_or(top)))
        };
        for &(id, ..) in order.iter().rev() {
            ys[id] = span(&ys, id).map_or(ys[id], |(top, low)| (top + low) / 2);
        }

        let (mut lines, mut marks, mut width) = (String::new(), String::new(), 0);
        for &(id, _, depth) in &order {
            let Node { edge, label, probability, .. } = &self.0[id];
            let (x, y, middle) = (8 + depth * step, ys[id], 8 + depth * step - step / 2);
            let _ = write!(lines, "M{} {y}H{x}", x - step);
            if let Some((top, low)) = span(&ys, id) {
                let _ = write!(lines, "M{x} {top}V{low}");
            }
            let mut text = |x: usize, y: usize, style: &str, text: &str| {
                let _ = writeln!(marks, r#"<text x="{x}" y="{y}"{style}>{}</text>"#, markup(text));
            };
            text(middle, y - 4, r##" text-anchor="middle" fill="#0072b2""##, edge);
            let grey = r##" text-anchor="middle" fill="#666" font-size="10""##;
            text(middle, y + 11, grey, &decimal(*probability));
            if !label.is_empty() {
                text(x + 10, y + 4, "", label);
                let _ = writeln!(marks, r##"<circle cx="{x}" cy="{y}" r="4" fill="#d55e00"/>"##);
            }
            width = width.max(x + 20 + GLYPH * label.width());
        }
        let height = bottom + ROW;
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-family=\"monospace\" font-size=\"13\">\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n\
             <path d=\"{lines}\" fill=\"none\" stroke=\"#888\"/>\n{marks}</svg>\n"
        )
    }
}
