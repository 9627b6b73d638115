//! Applicative terms as trees, kept in a table so that nothing recurses on their depth.

use crate::calculus::term::{Term, Token};
use crate::support::limits::{Limit, Limits};
use crate::support::name::Name;

pub(crate) type Id = usize;

#[derive(Clone, Debug)]
pub(crate) enum Node {
    Word(Name),
    /// A variable, as the number of lambdas outside its own.
    Var(u32),
    /// A function and its argument.
    Apply(Id, Id),
    Lambda(Name, Id),
}

/// Invariant: a node comes after its parts.
#[derive(Debug, Default)]
pub(crate) struct Tree {
    pub nodes: Vec<Node>,
}

impl Tree {
    pub fn add(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// The tree of `term` and its root, if each sequence in it is quotations and then one word,
    /// variable or lambda.
    pub fn of(term: &Term) -> Option<(Tree, Id)> {
        let mut tree = Tree::default();
        // The arguments of the current sequence, last first, until its head makes it a tree.
        let (mut arguments, mut done): (Vec<Id>, Option<Id>) = (Vec::new(), None);
        let (mut enclosing, mut names) = (Vec::new(), Vec::new());
        for token in term.tokens() {
            let head = match token {
                Token::Close => {
                    arguments = enclosing.pop()?;
                    arguments.push(done.take()?);
                    continue;
                }
                Token::End => {
                    arguments = enclosing.pop()?;
                    Node::Lambda(names.pop()?, done.take()?)
                }
                _ if done.is_some() => return None,
                Token::Word(word) => Node::Word(word.clone()),
                Token::Var(index) => Node::Var(names.len() as u32 - 1 - index),
                Token::Open | Token::Bind(_) => {
                    enclosing.push(std::mem::take(&mut arguments));
                    if let Token::Bind(name) = token {
                        names.push(name.clone());
                    }
                    continue;
                }
            };
            let head = tree.add(head);
            done = Some(arguments.drain(..).rev().fold(head, |f, x| tree.add(Node::Apply(f, x))));
        }
        Some((tree, done?))
    }

    pub fn term(&self, root: Id) -> Term {
        let (mut tokens, mut depth) = (Vec::new(), 0);
        let mut pending: Vec<Result<Id, Token>> = vec![Ok(root)];
        while let Some(next) = pending.pop() {
            let token = match next.map(|id| &self.nodes[id]) {
                Err(token) => token,
                Ok(Node::Word(word)) => Token::Word(word.clone()),
                Ok(Node::Var(level)) => Token::Var(depth - 1 - level),
                Ok(Node::Apply(function, argument)) => {
                    pending.extend([Ok(*function), Err(Token::Close), Ok(*argument)]);
                    Token::Open
                }
                Ok(Node::Lambda(name, body)) => {
                    pending.extend([Err(Token::End), Ok(*body)]);
                    Token::Bind(name.clone())
                }
            };
            depth = token.depth_after(depth);
            tokens.push(token);
        }
        Term::new(tokens)
    }

    /// The same term without lambdas, by Schönfinkel's rules: S, K and I, with B, C and eta where a
    /// variable occurs on one side only. The combinators are the words `s`, `k`, `i`, `b` and `c`.
    pub fn without_lambdas(&self, root: Id, limits: &Limits) -> Result<(Tree, Id), Limit> {
        let mut levels = vec![0; self.nodes.len()];
        for (id, node) in self.nodes.iter().enumerate().rev() {
            match *node {
                Node::Apply(f, x) => (levels[f], levels[x]) = (levels[id], levels[id]),
                Node::Lambda(_, body) => levels[body] = levels[id] + 1,
                _ => {}
            }
        }
        let mut out = Abstracter::default();
        let combinators = ["s", "k", "i", "b", "c"].map(|word| out.add(Node::Word(word.into())));
        let mut ids: Vec<Id> = Vec::new();
        for (node, &level) in self.nodes.iter().zip(&levels) {
            ids.push(match *node {
                Node::Apply(f, x) => out.add(Node::Apply(ids[f], ids[x])),
                Node::Lambda(_, body) => {
                    limits.poll()?;
                    limits.admit(out.innermost.len())?;
                    out.remove(level, ids[body], combinators)
                }
                _ => out.add(node.clone()),
            });
        }
        Ok((out.tree, ids[root]))
    }
}

#[derive(Default)]
struct Abstracter {
    tree: Tree,
    /// For each node, its innermost variable.
    innermost: Vec<Option<u32>>,
}

impl Abstracter {
    fn add(&mut self, node: Node) -> Id {
        self.innermost.push(match node {
            Node::Var(level) => Some(level),
            Node::Apply(f, x) => self.innermost[f].max(self.innermost[x]),
            _ => None,
        });
        self.tree.add(node)
    }

    fn apply(&mut self, head: Id, arguments: &[Id]) -> Id {
        arguments.iter().fold(head, |f, &x| self.add(Node::Apply(f, x)))
    }

    /// Abstracts the variable `level`, the innermost one left, from `body`.
    fn remove(&mut self, level: u32, body: Id, [s, k, i, b, c]: [Id; 5]) -> Id {
        // Each result is none if the variable does not occur.
        let (mut pending, mut results) = (vec![(body, false)], Vec::new());
        while let Some((id, visited)) = pending.pop() {
            let result = match self.tree.nodes[id] {
                _ if self.innermost[id] != Some(level) => None,
                Node::Apply(f, x) if !visited => {
                    pending.extend([(id, true), (x, false), (f, false)]);
                    continue;
                }
                Node::Apply(f, x) => {
                    Some(match (results.pop().flatten(), results.pop().flatten()) {
                        (Some(of_x), Some(of_f)) => self.apply(s, &[of_f, of_x]),
                        (Some(of_x), None) if of_x == i => f,
                        (Some(of_x), None) => self.apply(b, &[f, of_x]),
                        (None, of_f) => self.apply(c, &[of_f.unwrap_or(f), x]),
                    })
                }
                _ => Some(i),
            };
            results.push(result);
        }
        results.pop().flatten().unwrap_or_else(|| self.apply(k, &[body]))
    }
}
