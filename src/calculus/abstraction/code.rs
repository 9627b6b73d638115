//! Code under construction: shared pieces that know their cost, so that trying a plan is cheap.

use super::symbol::{Symbol, Tool};
use super::toolkit::Toolkit;

/// A piece of code in an [`Arena`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fragment {
    pub id: u32,
    /// What it costs in the base. Constants count for nothing, as every plan has each of them once.
    pub cost: u64,
    /// The variables in it that are left for later, as a set of bits. Each will need a `cons` for
    /// every quotation that is put around it, and that is counted in the cost.
    later: u64,
}

impl Fragment {
    pub const EMPTY: Fragment = Fragment { id: 0, cost: 0, later: 0 };

    pub fn is_empty(self) -> bool {
        self.id == 0
    }

    /// The cheaper of two pieces that do the same; this one on a tie.
    pub fn or(self, other: Fragment) -> Fragment {
        if other.cost < self.cost { other } else { self }
    }
}

#[derive(Clone, Copy, Debug)]
enum Node {
    Empty,
    Symbol(Symbol),
    Then(u32, u32),
    Quote(u32),
    Repeat(u32, u32),
}

pub(super) struct Arena<'a> {
    pub toolkit: &'a Toolkit<'a>,
    nodes: Vec<Node>,
}

impl<'a> Arena<'a> {
    pub fn new(toolkit: &'a Toolkit<'a>) -> Self {
        Arena { toolkit, nodes: vec![Node::Empty] }
    }

    fn add(&mut self, node: Node, cost: u64, later: u64) -> Fragment {
        self.nodes.push(node);
        Fragment { id: self.nodes.len() as u32 - 1, cost, later }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..])
    }

    /// The number of pieces, to [`Arena::forget`] later ones by.
    pub fn mark(&self) -> usize {
        self.nodes.len()
    }

    /// Frees the pieces made since `mark`, which must not be used again.
    pub fn forget(&mut self, mark: usize) {
        self.nodes.truncate(mark);
    }

    pub fn tool(&mut self, tool: Tool) -> Fragment {
        self.add(Node::Symbol(Symbol::Tool(tool)), self.toolkit.cost(tool), 0)
    }

    /// Code for an item that is kept as it is.
    pub fn constant(&mut self, item: Symbol) -> Fragment {
        let later = if let Symbol::Var(var) = item { 1 << (var % 64) } else { 0 };
        self.add(Node::Symbol(item), 0, later)
    }

    pub fn is(&self, code: Fragment, tool: Tool) -> bool {
        matches!(self.nodes[code.id as usize], Node::Symbol(item) if item == Symbol::Tool(tool))
    }

    pub fn then(&mut self, first: Fragment, second: Fragment) -> Fragment {
        match (first.is_empty(), second.is_empty()) {
            (true, _) => second,
            (_, true) => first,
            _ => {
                let cost = first.cost.saturating_add(second.cost);
                self.add(Node::Then(first.id, second.id), cost, first.later | second.later)
            }
        }
    }

    /// `code tool`
    pub fn then_tool(&mut self, code: Fragment, tool: Tool) -> Fragment {
        let tool = self.tool(tool);
        self.then(code, tool)
    }

    pub fn repeat(&mut self, code: Fragment, times: usize) -> Fragment {
        match times {
            0 => Fragment::EMPTY,
            1 => code,
            _ => {
                let cost = code.cost.saturating_mul(times as u64);
                self.add(Node::Repeat(code.id, times as u32), cost, code.later)
            }
        }
    }

    pub fn conses(&mut self, times: usize) -> Fragment {
        let cons = self.tool(Tool::CONS);
        self.repeat(cons, times)
    }

    /// `[code]`
    pub fn quote(&mut self, code: Fragment) -> Fragment {
        let conses = self.toolkit.cost(Tool::CONS) * u64::from(code.later.count_ones());
        let cost = code.cost.saturating_add(self.toolkit.brackets() + conses);
        self.add(Node::Quote(code.id), cost, code.later)
    }

    /// `[code] tool`, or something cheaper that does the same.
    pub fn with(&mut self, code: Fragment, tool: Tool) -> Fragment {
        let runs = self.is(code, Tool::I);
        let shortcut = match tool {
            Tool::DIP if code.is_empty() => return Fragment::EMPTY,
            Tool::CONS if runs => return Fragment::EMPTY,
            Tool::CONS if code.is_empty() => Some(Tool::UNIT),
            Tool::SIP if code.is_empty() => Some(Tool::DUP),
            Tool::SIP if runs => Some(Tool::RUN),
            _ => None,
        };
        let quoted = self.quote(code);
        let cost = (quoted.cost - self.toolkit.brackets())
            .saturating_add(self.toolkit.instance_cost(tool));
        let plain = Fragment { cost, ..self.then_tool(quoted, tool) };
        shortcut.map_or(plain, |shortcut| self.tool(shortcut).or(plain))
    }

    /// Leaves a quotation that runs `code` on the top `items` items: `[code] cons cons`.
    pub fn closure(&mut self, code: Fragment, items: usize) -> Fragment {
        if items == 0 {
            return self.quote(code);
        }
        let (first, rest) = (self.with(code, Tool::CONS), self.conses(items - 1));
        self.then(first, rest)
    }

    /// `code` and every piece of it, smaller pieces first, without their costs.
    pub fn pieces(&self, code: Fragment) -> Vec<Fragment> {
        let mut used = vec![false; code.id as usize + 1];
        used[code.id as usize] = true;
        for id in (0..used.len()).rev() {
            let parts = match self.nodes[id] {
                Node::Then(first, second) if used[id] => [first, second],
                Node::Quote(body) | Node::Repeat(body, _) if used[id] => [body; 2],
                _ => continue,
            };
            parts.into_iter().for_each(|part| used[part as usize] = true);
        }
        (1..=code.id)
            .filter(|&id| used[id as usize])
            .map(|id| Fragment { id, ..Fragment::EMPTY })
            .collect()
    }

    /// The items of `code`; none if there are more than `most`.
    pub fn write(&self, code: Fragment, most: usize) -> Option<Vec<Symbol>> {
        let mut out = Vec::new();
        let mut pending = vec![self.nodes[code.id as usize]];
        let node = |id: u32| self.nodes[id as usize];
        while let Some(next) = pending.pop() {
            match next {
                Node::Empty | Node::Repeat(_, 0) => {}
                Node::Symbol(_) if out.len() == most => return None,
                Node::Symbol(item) => out.push(item),
                Node::Then(first, second) => pending.extend([node(second), node(first)]),
                Node::Quote(body) => {
                    pending.extend([
                        Node::Symbol(Symbol::Close),
                        node(body),
                        Node::Symbol(Symbol::Open),
                    ]);
                }
                Node::Repeat(body, times) => {
                    pending.extend([Node::Repeat(body, times - 1), node(body)]);
                }
            }
        }
        Some(out)
    }
}
