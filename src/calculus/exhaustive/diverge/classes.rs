//! The sets that an abstract run works on.
//!
//! A *class* is a set of quotations, of stacks, or of calls in progress. It is given by its *forms*,
//! like a symbol of a grammar by its productions:
//!
//! | A class of | Has forms that are | And holds |
//! |---|---|---|
//! | quotations | sequences of [parts](Part) | what any of them spells, with any member for each class in it |
//! | stacks | a class for the top and one for the rest | any such top on any such rest |
//! | calls | points to return to | a call that returns to any of them |
//!
//! Whatever is built is added as a form to some class, which then holds it. Which class that is
//! depends on the [`Attempt`]. The choice bears on whether a proof is found, never on whether it is right.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::attempts::{Attempt, Stacks};
use super::likeness::{Looks, SHARPEST, Seen, hash};
use crate::calculus::exhaustive::machine::{Id, Store};

pub(super) type Class = u32;

/// An index of [`Classes::parts`].
pub(super) type Place = u32;

/// A place in the code, and the class of calls that it is run in.
pub(super) type Point = [u32; 2];

/// For a quotation, where its contents begin; for a stack, its top and the rest; for a call, a point.
pub(super) type Form = [u32; 2];

/// The empty stack: at the start of a sequence, or after an inert word.
pub(super) const SEALED: Class = 0;
/// Any stack at all.
pub(super) const UNSEALED: Class = 1;
/// The call that is the whole reduction.
pub(super) const OUTERMOST: Class = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// A word or a hole.
    Atom(Id),
    /// A member of the class.
    Quote(Class),
    /// The contents of a member.
    Splice(Class),
    /// Any program of up to this many items.
    Any(u32),
    /// Ends each sequence.
    End,
}

/// What makes things count as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Likeness {
    /// A supply and a look. All members have the same supply, so a new form cannot change it.
    Quote(u64, u64),
    Stack(u64),
    Call(Place, Class),
}

/// Something that has been built, and so is a form of a class already.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Built {
    Quote(Place),
    Stack(Form, Place),
    Call(Class, Point),
}

#[derive(Debug, Default)]
struct Members {
    /// For quotations, the occurrences that their variables could become, and an index of the looks.
    supply: u64,
    looks: usize,
    /// For stacks, a hash of what is on top, for each number of items.
    tops: [u64; SHARPEST + 1],
    forms: Vec<Form>,
}

/// It is used for one run after another, as setting it up takes longer than most runs.
#[derive(Debug, Default)]
pub(super) struct Classes {
    /// Only the first `count` are in use.
    members: Vec<Members>,
    count: usize,
    looks: Vec<Looks>,
    by_likeness: FxHashMap<Likeness, Class>,
    built: FxHashMap<Built, Class>,
    /// All sequences, one after another.
    pub parts: Vec<Part>,
    by_hash: FxHashMap<u64, Place>,
    /// The forms that classes have gained since this was last emptied.
    pub gains: Vec<(Class, Form)>,
}

impl Classes {
    pub fn clear(&mut self) {
        self.count = 0;
        self.looks.clear();
        self.by_likeness.clear();
        self.built.clear();
        self.parts.clear();
        self.by_hash.clear();
        self.gains.clear();
        for class in 0..=OUTERMOST {
            self.new_class().tops = [class.into(); _];
        }
    }

    pub fn forms(&self, class: Class) -> &[Form] {
        &self.members[class as usize].forms
    }

    pub fn supply(&self, quotations: Class) -> u64 {
        self.members[quotations as usize].supply
    }

    /// Where the sequence of `parts` begins.
    pub fn sequence(&mut self, parts: &[Part]) -> Place {
        let new = self.parts.len() as Place;
        let place = *self.by_hash.entry(hash(parts)).or_insert(new);
        let known = self.parts[place as usize..].strip_prefix(parts);
        if known.is_some_and(|rest| rest.first() == Some(&Part::End)) {
            return place;
        }
        self.parts.extend(parts.iter().chain([&Part::End]));
        new
    }

    /// A class that holds the quotation of `parts`. One that is `given` in the term gets its own.
    pub fn quote(
        &mut self,
        parts: &[Part],
        given: bool,
        store: &Store<'_>,
        attempt: &Attempt,
    ) -> Class {
        let place = self.sequence(parts);
        if let Some(&class) = self.built.get(&Built::Quote(place)) {
            return class;
        }
        let (mut looks, mut supply, lens) = (Looks::default(), 0, attempt.lens);
        for &part in parts {
            let members = |class: Class| &self.members[class as usize];
            let (seen, more) = match part {
                Part::Quote(class) => {
                    (Seen::Quoted(&self.looks[members(class).looks]), members(class).supply)
                }
                Part::Splice(class) => {
                    (Seen::Spliced(&self.looks[members(class).looks]), members(class).supply)
                }
                Part::Atom(item) => (Seen::Plain(hash(part)), store.node(item).summary.supply),
                _ => (Seen::Plain(hash(part)), 0),
            };
            supply |= more;
            if !given {
                lens.append(&mut looks, seen);
            }
        }
        if given {
            lens.append(&mut looks, Seen::Plain(hash((place, given))));
        }
        let likeness = Likeness::Quote(supply, looks[lens.depth()]);
        let index = self.looks.len();
        let (class, is_new) = self.class(likeness);
        if is_new {
            let members = &mut self.members[class as usize];
            (members.supply, members.looks) = (supply, index);
            self.looks.push(looks);
        }
        self.add(class, [place, 0], Built::Quote(place))
    }

    /// A class that holds the stacks with `top` on `below`, as the code at `site` makes them.
    pub fn push(&mut self, top: Class, below: Class, site: Place, attempt: &Attempt) -> Class {
        let site = if attempt.stacks == Stacks::Site { site } else { 0 };
        let built = Built::Stack([top, below], site);
        if let Some(&class) = self.built.get(&built) {
            return class;
        }
        let item = if attempt.stacks == Stacks::Variables { self.supply(top) } else { top.into() };
        let (mut tops, lower) = ([0; _], self.members[below as usize].tops);
        for (hashed, lower) in tops[1..=attempt.height].iter_mut().zip(lower) {
            *hashed = hash((item, lower, site));
        }
        let (class, is_new) = self.class(Likeness::Stack(tops[attempt.height]));
        if is_new {
            self.members[class as usize].tops = tops;
        }
        self.add(class, [top, below], built)
    }

    /// A class that holds the calls of the code at `place` on `stack` that return to `next`.
    pub fn call(&mut self, place: Place, stack: Class, next: Point) -> Class {
        let (class, _) = self.class(Likeness::Call(place, stack));
        let built = Built::Call(class, next);
        if self.built.contains_key(&built) { class } else { self.add(class, next, built) }
    }

    fn add(&mut self, class: Class, form: Form, built: Built) -> Class {
        self.built.insert(built, class);
        self.members[class as usize].forms.push(form);
        self.gains.push((class, form));
        class
    }

    /// The class of things with this `likeness`, and whether it is new.
    fn class(&mut self, likeness: Likeness) -> (Class, bool) {
        match self.by_likeness.entry(likeness) {
            Entry::Occupied(known) => (*known.get(), false),
            Entry::Vacant(place) => {
                let class = *place.insert(self.count as Class);
                self.new_class();
                (class, true)
            }
        }
    }

    fn new_class(&mut self) -> &mut Members {
        self.count += 1;
        if self.members.len() < self.count {
            self.members.push(Members::default());
        }
        let members = &mut self.members[self.count - 1];
        members.forms.clear();
        members
    }
}
