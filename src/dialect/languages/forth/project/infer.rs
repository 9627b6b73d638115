//! Works out what each word of a project may do, and which names may be defined.
//!
//! The two depend on each other: a definition does what the words in it do, and a line outside the
//! definitions defines whatever its words take as names, which then do what their definer gave them.
//! Both only ever add possibilities, so they are repeated until neither adds any.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conduct::{self, Conduct, Reach};
use super::survey::{Body, Event, Site, Survey, WordId};
use crate::dialect::languages::forth::words;
use crate::dialect::scan::among;
use crate::limits::{Limit, Limits};

/// These take a name, and do not define it.
const MENTIONS: &str = "' char comp' see forget is to +to action-of include require needs ctrl \
    [ifdef] [ifundef] [defined] [undefined] [char] ['] postpone";

/// Completes the words of `survey`.
pub(super) fn infer(survey: &mut Survey, limits: &Limits) -> Result<(), Limit> {
    let events = std::mem::take(&mut survey.events);
    for file in &events {
        link_aliases(survey, file);
    }
    doubt_names_in_strings(survey);
    let colon_definitions = Vec::from_iter(survey.words.iter().map(|word| word.definitions));
    // A word is unseen if no round finds a definition of it. The first rounds take such words to be
    // harmless, so that a word which is defined by another is never mistaken for one.
    for knows_all_definitions in [false, true] {
        if knows_all_definitions {
            let is_unseen = |word: &&mut super::Word| word.is_unseen();
            survey.words.iter_mut().filter(is_unseen).for_each(|it| it.conduct.runs_unseen = true);
        }
        loop {
            limits.poll()?;
            propagate(survey, limits)?;
            for (word, &count) in survey.words.iter_mut().zip(&colon_definitions) {
                word.definitions = count;
            }
            let mut interpreter = Interpreter { survey, latest: Vec::new(), has_changed: false };
            events.iter().for_each(|file| interpreter.file(file));
            if !interpreter.has_changed {
                break;
            }
        }
    }
    mark_given_stack(survey, &events);
    Ok(())
}

/// Gives `' a alias b` and `synonym b a` the conduct of `a`, and `execute` that of any other word
/// whose execution token is taken.
fn link_aliases(survey: &mut Survey, events: &[Event]) {
    let execute = survey.id("execute");
    for executor in ["catch", "perform", "execute-parsing"].map(|name| survey.id(name)) {
        survey.add_alias(executor, execute);
    }
    for at in 0..events.len() {
        let words = [0, 1, 2, 3].map(|ahead| match events.get(at + ahead) {
            Some(Event::Word(id, ..)) => Some(*id),
            _ => None,
        });
        let [Some(first), Some(second), third, fourth] = words else { continue };
        let is_alias = third.is_some_and(|third| &*survey[third].name == "alias");
        match (&*survey[first].name.clone(), third, fourth) {
            ("'", _, Some(name)) if is_alias => survey.add_alias(name, second),
            ("'", ..) => survey.add_alias(execute, second),
            ("synonym", Some(original), _) => survey.add_alias(second, original),
            ("defer" | "alias" | "interpret/compile:", ..) => {
                survey[second].is_indirect = true;
                survey.add_alias(second, execute);
            }
            _ => {}
        }
        if among(&survey[first].name, "' to +to is") {
            survey[second].is_mentioned = true;
        }
    }
}

/// A string may be evaluated, or be the name of a new word.
fn doubt_names_in_strings(survey: &mut Survey) {
    let evaluates = survey.get("evaluate").is_some();
    for (words, site, file_takes_names) in std::mem::take(&mut survey.strings) {
        let after_definers = words.windows(2).filter(|pair| survey[pair[0]].conduct.defines);
        let mut names = Vec::from_iter(after_definers.map(|pair| pair[1]).filter(|_| evaluates));
        let is_immediate = words.iter().any(|&word| &*survey[word].name == "immediate");
        // The definer may be one of the project's own, whose conduct is not known yet.
        let after_own = words.windows(2).filter(|pair| !survey[pair[0]].is_standard);
        let after_own =
            after_own.filter(|pair| survey[pair[0]].definitions > 0).map(|pair| pair[1]);
        if file_takes_names {
            names.extend(after_own.chain(words.first().copied().filter(|_| words.len() == 1)));
        }
        for name in names {
            let word = &mut survey[name];
            if word.is_number || words::is_syntax(&word.name) {
                continue;
            }
            word.is_uncertain = true;
            word.site.get_or_insert(site.clone());
            if is_immediate {
                (word.is_immediate, word.conduct.reach) = (true, Reach::Line);
            }
        }
    }
}

/// What running `body` may do, what the words that it makes may do, and whether those are immediate.
fn conduct_of(survey: &Survey, body: &Body) -> (Conduct, Conduct, bool) {
    let (mut conduct, mut offspring) = (Conduct::default(), Conduct::default());
    let mut makes_immediate = false;
    for word in body.runs.iter().map(|&id| &survey[id]) {
        // An immediate word has run already, and left here what it compiles.
        let is_macro = word.is_immediate && word.definitions == 1 && !word.is_standard;
        conduct = conduct.then(if is_macro { word.offspring } else { word.conduct });
        offspring = offspring.or(word.offspring);
        makes_immediate |= word.makes_immediate || word.conduct.alters && &*word.name != "does>";
    }
    for word in body.postponed.iter().map(|&id| &survey[id]) {
        // It runs now if it is immediate, which an unseen word may be, and else it is compiled.
        if word.is_immediate || word.is_unseen() || words::is_syntax(&word.name) {
            conduct = conduct.then(word.conduct);
        }
        if !words::is_syntax(&word.name) {
            offspring = offspring.or(word.conduct);
        }
        offspring = offspring.or(word.offspring);
    }
    let inherited = body.inherited.iter().map(|&id| survey[id].conduct.or(survey[id].offspring));
    offspring = offspring.or(inherited.fold(Conduct::default(), Conduct::then));
    for conduct in [&mut conduct, &mut offspring] {
        if body.has_loop && conduct.reach == Reach::Name {
            conduct.reach = Reach::Line;
        }
    }
    (conduct, offspring, makes_immediate)
}

fn words_of(body: &Body) -> impl Iterator<Item = WordId> {
    body.runs.iter().chain(&body.postponed).chain(&body.inherited).copied()
}

/// Gives each word the conduct of its bodies, until nothing changes.
fn propagate(survey: &mut Survey, limits: &Limits) -> Result<(), Limit> {
    let bodies = std::mem::take(&mut survey.bodies);
    let mut users: FxHashMap<WordId, Vec<usize>> = FxHashMap::default();
    for (at, body) in bodies.iter().enumerate() {
        words_of(body).for_each(|word| users.entry(word).or_default().push(at));
    }
    let (mut waiting, mut is_waiting) =
        (VecDeque::from_iter(0..bodies.len()), vec![true; bodies.len()]);
    while let Some(at) = waiting.pop_front() {
        limits.poll()?;
        is_waiting[at] = false;
        let (conduct, offspring, makes_immediate) = conduct_of(survey, &bodies[at]);
        for &owner in &bodies[at].owners {
            let word = &mut survey[owner];
            let mut new = (word.conduct.or(conduct), word.offspring.or(offspring), makes_immediate);
            if conduct::manages_input(&word.name) {
                continue;
            }
            // A standard word such as `depth` or `catch` keeps the address to itself.
            if word.is_standard && !word.is_indirect {
                new.0.exposes_stack = word.conduct.exposes_stack;
            }
            new.2 |= word.makes_immediate;
            if new != (word.conduct, word.offspring, word.makes_immediate) {
                (word.conduct, word.offspring, word.makes_immediate) = new;
                for &user in users.get(&owner).into_iter().flatten() {
                    if !std::mem::replace(&mut is_waiting[user], true) {
                        waiting.push_back(user);
                    }
                }
            }
        }
    }
    survey.bodies = bodies;
    Ok(())
}

/// Follows the lines outside the definitions.
struct Interpreter<'a> {
    survey: &'a mut Survey,
    /// The words of which one was defined last.
    latest: Vec<WordId>,
    /// Whether some word may now do more than it was known to.
    has_changed: bool,
}

/// What the words so far on a line may do with the next.
#[derive(Clone, Copy)]
enum Pending {
    Nothing,
    /// This word defines it.
    Name(WordId),
    /// It is only named.
    Mention,
}

impl Interpreter<'_> {
    fn file(&mut self, events: &[Event]) {
        self.latest.clear();
        // The word that may define any name in the rest of the line.
        let (mut pending, mut suspect) = (Pending::Nothing, None::<WordId>);
        for event in events {
            let (id, site, is_conditional) = match event {
                Event::Word(id, site, is_conditional) => (*id, site, *is_conditional),
                Event::Defined(id) => {
                    self.survey[*id].is_uncertain |= suspect.is_some();
                    (self.latest, pending) = (vec![*id], Pending::Nothing);
                    continue;
                }
                Event::LineEnd => {
                    (pending, suspect) = (Pending::Nothing, None);
                    continue;
                }
            };
            match std::mem::replace(&mut pending, Pending::Nothing) {
                Pending::Mention => continue,
                Pending::Name(definer) => {
                    self.latest.clear();
                    self.define(id, site, definer);
                    self.survey[id].definitions += 1;
                    self.survey[id].is_conditional |= is_conditional;
                    self.survey[id].is_uncertain |= suspect == Some(definer);
                    continue;
                }
                Pending::Nothing => {}
            }
            let word = &self.survey[id];
            let (conduct, name) = (word.conduct, word.name.clone());
            let may_take_names = conduct.runs_unseen && (word.is_indirect || !word.runs_alone);
            let is_candidate = !word.is_number && !words::is_syntax(&name);
            if conduct.alters || conduct.runs_unseen {
                self.alter_latest(conduct.alters);
            }
            if let Some(definer) = suspect.filter(|_| is_candidate) {
                self.define(id, site, definer);
                self.survey[id].is_uncertain = true;
            }
            if among(&name, MENTIONS) && !conduct.defines {
                pending = Pending::Mention;
            } else if conduct.defines {
                pending = Pending::Name(id);
                // The second name after `synonym` is the old one.
                let takes_one = conduct.reach == Reach::Name || &*name == "synonym";
                if !takes_one || may_take_names && !words::is_definer(&name) {
                    suspect = Some(id);
                }
            } else if may_take_names {
                suspect = suspect.or(Some(id));
            }
        }
    }

    fn define(&mut self, id: WordId, site: &Site, definer: WordId) {
        let definer = &self.survey[definer];
        let mut inherited = definer.offspring;
        let is_immediate =
            definer.makes_immediate || among(&definer.name, "synonym interpret/compile:");
        inherited.redirects |= among(&definer.name, "vocabulary marker");
        inherited.runs_unseen |= among(&definer.name, "code abi-code");
        let word = &mut self.survey[id];
        let new = (
            word.conduct.or(inherited),
            word.offspring.or(inherited),
            is_immediate || word.is_immediate,
        );
        self.has_changed |= new != (word.conduct, word.offspring, word.is_immediate);
        (word.conduct, word.offspring, word.is_immediate) = new;
        word.site.get_or_insert_with(|| site.clone());
        self.latest.push(id);
    }

    /// The word that was defined last is changed, or if that is not `certain`, may be.
    fn alter_latest(&mut self, certain: bool) {
        for &id in &self.latest {
            let word = &mut self.survey[id];
            self.has_changed |= certain && !word.is_immediate;
            word.is_immediate |= certain;
            word.may_be_immediate = true;
        }
        // All that can happen to them has, so a long line costs no more than its length.
        if certain || self.latest.len() > MOST_LATEST {
            self.latest.iter().for_each(|&id| self.survey[id].is_immediate = true);
            self.latest.clear();
        }
    }
}

/// If any of more words than this may be the latest, all are taken to be immediate.
const MOST_LATEST: usize = 256;

/// Marks the words that run beside one which gives the address of a stack, and all that they call.
fn mark_given_stack(survey: &mut Survey, events: &[Vec<Event>]) {
    let lines = events.iter().flat_map(|file| file.split(|it| matches!(it, Event::LineEnd)));
    let word = |event: &Event| if let Event::Word(id, ..) = event { Some(*id) } else { None };
    let lines = lines.map(|line| Vec::from_iter(line.iter().filter_map(word)));
    let mut callees: FxHashMap<WordId, Vec<WordId>> = FxHashMap::default();
    for body in &survey.bodies {
        callees.entry(body.owners[0]).or_default().extend(words_of(body));
    }
    let bodies = survey.bodies.iter().filter(|body| body.runs.len() + body.inherited.len() > 1);
    let groups = lines.chain(bodies.map(|body| words_of(body).collect()));
    let exposes = |group: &Vec<WordId>| group.iter().any(|&id| survey[id].conduct.exposes_stack);
    let mut waiting: Vec<WordId> = groups.filter(exposes).flatten().collect();
    let mut seen = FxHashSet::default();
    while let Some(id) = waiting.pop() {
        if !survey[id].is_standard && seen.insert(id) {
            survey[id].is_given_stack = true;
            waiting.extend(callees.remove(&id).unwrap_or_default());
        }
    }
}
