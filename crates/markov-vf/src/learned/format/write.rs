use alloc::vec::Vec;

use varfix_bitio::{BitWriter, MsbFirst};

use super::code::{Code, HAS_CHILDREN, IS_LAST, TOKENS};
use super::{CODES, ELDEST, HEADER_LEN, OF_ROOT, YOUNGER, bound, tree_bits};

/// A node and the way to it. The root of tree `t` is node `t`.
#[derive(Clone, Copy, Debug)]
pub(in crate::learned) struct Edge {
    pub(in crate::learned) parent: u16,
    pub(in crate::learned) byte: u8,
    pub(in crate::learned) node: u16,
}

/// Memory that writing reuses.
#[derive(Clone, Debug, Default)]
pub(in crate::learned) struct Writer {
    /// The children of each node, as a range of the sorted edges.
    families: Vec<(u16, u16)>,
    queue: Vec<u16>,
    /// Each token with its code.
    tokens: Vec<(u8, u16)>,
    codes: [Code; CODES],
    bytes: Vec<u8>,
}

impl Writer {
    /// Stores the forest of `edges`. The single bytes that tree 0 lacks are added.
    pub(in crate::learned) fn write(
        &mut self,
        bits: u32,
        trees: usize,
        next_trees: &[u8; 256],
        edges: &mut [Edge],
    ) -> &[u8] {
        edges.sort_unstable_by_key(|edge| u32::from(edge.parent) << 8 | u32::from(edge.byte));
        self.families.clear();
        self.families.resize(trees + 1 + edges.len(), (0, 0));
        let mut start = 0;
        for family in edges.chunk_by(|a, b| a.parent == b.parent) {
            self.families[usize::from(family[0].parent)] = (start, start + family.len() as u16);
            start += family.len() as u16;
        }
        let branches = self.tokenise(trees, edges);

        let mut counts = [[0; TOKENS]; CODES];
        self.tokens
            .iter()
            .for_each(|&(code, token)| counts[usize::from(code)][usize::from(token)] += 1);
        self.codes.iter_mut().zip(&counts).for_each(|(code, counts)| code.fit(counts));

        self.bytes.clear();
        self.bytes.extend([bits as u8, trees as u8]);
        self.bytes.resize(bound(self.tokens.len()), 0);
        let len = self.pack(trees, next_trees, &branches).expect("the bound holds");
        &self.bytes[..HEADER_LEN + len]
    }

    /// Lists the tokens in level order. Returns which single bytes of tree 0 have children.
    fn tokenise(&mut self, trees: usize, edges: &[Edge]) -> [bool; 256] {
        let family = |node: u16| {
            let (start, end) = self.families[usize::from(node)];
            &edges[start.into()..end.into()]
        };
        let mut branches = [false; 256];
        self.tokens.clear();
        for root in 0..trees as u16 {
            self.queue.clear();
            self.queue.push(root);
            let mut head = 0;
            while let Some(&parent) = self.queue.get(head) {
                let (children, mut least) = (family(parent), 0);
                for (index, edge) in children.iter().enumerate() {
                    let mut token = u16::from(edge.byte) - least;
                    least = u16::from(edge.byte) + 1;
                    if !family(edge.node).is_empty() {
                        token |= HAS_CHILDREN;
                        self.queue.push(edge.node);
                    }
                    if index + 1 == children.len() {
                        token |= IS_LAST;
                    }
                    match (parent, head, index) {
                        (0, ..) => branches[usize::from(edge.byte)] = token & HAS_CHILDREN != 0,
                        (_, 0, _) => self.tokens.push((OF_ROOT as u8, token)),
                        (.., 0) => self.tokens.push((ELDEST as u8, token)),
                        _ => self.tokens.push((YOUNGER as u8, token)),
                    }
                }
                head += 1;
            }
        }
        branches
    }

    fn pack(
        &mut self,
        trees: usize,
        next_trees: &[u8; 256],
        branches: &[bool; 256],
    ) -> Result<usize, varfix_bitio::Error> {
        let mut writer = BitWriter::<MsbFirst>::new(&mut self.bytes[HEADER_LEN..]);
        if trees > 1 {
            let mut before = 0;
            for &tree in next_trees {
                writer.write((tree != before).into(), 1)?;
                if tree != before {
                    writer.write(tree.into(), tree_bits(trees))?;
                }
                before = tree;
            }
        }
        branches.iter().try_for_each(|&branches| writer.write(branches.into(), 1))?;
        self.families[1..trees]
            .iter()
            .try_for_each(|(start, end)| writer.write((start < end).into(), 1))?;
        self.codes.iter().try_for_each(|code| code.write(&mut writer))?;
        writer.align()?;
        for &(code, token) in &self.tokens {
            self.codes[usize::from(code)].write_token(token, &mut writer)?;
        }
        writer.finish()
    }
}
