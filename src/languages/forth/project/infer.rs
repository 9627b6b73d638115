//! Works out what each word of a project may do, and which names may be defined.
//!
//! The two depend on each other: a definition does what the words in it do, and a line outside the
//! definitions defines whatever its words take as names, which then do what their definer gave them.
//! Both only ever add possibilities, so they are repeated until neither adds any.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conduct::{Conduct, Reach};
use super::survey::{Body, Event, Strings, Survey, Text, Word, WordId};
use super::{conduct, lines};
use crate::languages::common::source::among;
use crate::languages::forth::words;
use crate::support::limits::{Limit, Limits};
use crate::support::reading;

/// Completes the words of `survey`.
pub(super) fn infer(survey: &mut Survey, limits: &Limits) -> Result<(), Limit> {
    let events = std::mem::take(&mut survey.events);
    for file in &events {
        link_aliases(survey, file);
    }
    note_unnamed_tokens(survey);
    let colon_definitions = Vec::from_iter(survey.words.iter().map(|word| word.definitions));
    // A word is unseen if no round finds a definition of it. The first rounds take such words to be
    // harmless, so that a word which is defined by another is never mistaken for one.
    for knows_all_definitions in [false, true] {
        if knows_all_definitions {
            mark_names_in_strings(survey);
            events.iter().for_each(|file| note_operands(survey, file));
            for id in survey.ids().filter(|&id| survey[id].is_unseen()).collect::<Vec<_>>() {
                (survey[id].conduct.runs_unseen, survey[id].unseen_callee) = (true, Some(id));
            }
        }
        loop {
            limits.poll()?;
            propagate(survey, limits)?;
            for (word, &count) in survey.words.iter_mut().zip(&colon_definitions) {
                word.definitions = count;
            }
            let changes = events.iter().filter(|file| lines::follow(survey, file));
            if changes.count() == 0 {
                break;
            }
        }
    }
    note_replacements(survey);
    mark_given_stack(survey, &events);
    Ok(())
}

/// Gives `b` the conduct of `a` after `' a alias b`, `' a is b` and `synonym b a`, and gives `execute`
/// that of any other word whose execution token is taken.
fn link_aliases(survey: &mut Survey, events: &[Event]) {
    for executor in ["catch", "perform", "execute-parsing"].map(|name| survey.id(name)) {
        survey.make_indirect(executor);
    }
    let mut at = 0;
    while at < events.len() {
        let words = [0, 1, 2, 3].map(|ahead| match events.get(at + ahead) {
            Some(Event::Word(id, ..)) => Some(*id),
            _ => None,
        });
        at += 1;
        let [Some(first), Some(second), third, fourth] = words else { continue };
        if among(&survey[first].name, "' ['] to +to is") {
            survey[second].is_mentioned = true;
        }
        let is_assigned = third.is_some_and(|third| among(&survey[third].name, "alias is"));
        match (&*survey[first].name.clone(), third, fourth) {
            ("'" | "[']", _, Some(name)) if is_assigned => {
                survey.add_alias(name, second);
                at += 3;
            }
            ("'" | "[']", ..) => survey.tick(second),
            ("synonym", Some(original), _) => survey.add_alias(second, original),
            ("is" | "alias" | "interpret/compile:", ..) => survey.make_indirect(second),
            _ => {}
        }
    }
}

/// Code that looks a word up may run any word, and code that is handed a deferred word may set any.
fn note_unnamed_tokens(survey: &mut Survey) {
    let in_bodies = FxHashSet::from_iter(survey.bodies.iter().flat_map(words_of));
    let postponed = FxHashSet::from_iter(survey.bodies.iter().flat_map(|it| it.postponed.clone()));
    let has = |ids: &FxHashSet<WordId>, names| ids.iter().any(|&id| among(&survey[id].name, names));
    let is_used = |names| survey.strings.iter().any(|file| has(&file.used, names));
    let finds = is_used(conduct::FINDERS) || has(&in_bodies, "'") || has(&postponed, "[']");
    survey.sets_any_deferred = is_used("defer!") || has(&postponed, "is to");
    if finds {
        // One that defines a name, and one that takes a line.
        for word in ["create", "parse"].map(|name| survey.id(name)) {
            survey.tick(word);
        }
    }
}

/// Notes the words that are somewhere followed by what can be no new name, and so define none.
fn note_operands(survey: &mut Survey, events: &[Event]) {
    for pair in events.windows(2) {
        if let [Event::Word(word, ..), Event::Word(next, ..)] = pair {
            survey[*word].is_no_definer |= !survey[*next].may_be_new_name();
        }
    }
}

/// A string may be evaluated, or be the name of a new word, in a file that has a word to do that.
fn mark_names_in_strings(survey: &mut Survey) {
    for Strings { used, strings } in std::mem::take(&mut survey.strings) {
        if !used.iter().any(|&id| survey[id].conduct.evaluates) {
            continue;
        }
        for Text { words, takers, site } in strings {
            let is_name = words.len() == 1 && takers.iter().any(|&id| survey[id].conduct.evaluates);
            let defines = |pair: &&[WordId]| survey[pair[0]].conduct.defines;
            let names = words.windows(2).filter(defines).map(|pair| pair[1]);
            let names = Vec::from_iter(names.chain(words.first().copied().filter(|_| is_name)));
            let is_immediate = words.iter().any(|&word| survey[word].name == "immediate");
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
}

/// What running `body` may do, what the words that it makes may do, and whether those are immediate.
fn conduct_of(survey: &Survey, body: &Body) -> (Conduct, Conduct, bool) {
    let (mut conduct, mut offspring) = (Conduct::default(), Conduct::default());
    let mut makes_immediate = false;
    // What a word does when this body runs it, and what the words that it makes do.
    let called = |word: &Word| match word.is_indirect && !survey[body.owners[0]].is_indirect {
        true => (word.conduct.indirectly(), Conduct::default()),
        false => (word.conduct, word.offspring),
    };
    for word in body.runs.iter().map(|&id| &survey[id]) {
        let (own, made) = called(word);
        // An immediate word has run already, and left here what it compiles.
        if word.is_immediate && word.definitions == 1 && !word.is_standard {
            conduct = conduct.then(made);
            continue;
        }
        (conduct, offspring) = (conduct.then(own), offspring.or(made));
        makes_immediate |=
            word.makes_immediate && !word.is_indirect || own.alters && word.name != "does>";
    }
    for word in body.postponed.iter().map(|&id| &survey[id]) {
        let (own, made) = called(word);
        // It runs now if it is immediate, which an unseen word may be, and else it is compiled.
        if word.is_immediate || word.is_unseen() || words::is_syntax(&word.name) {
            conduct = conduct.then(own);
        }
        if !words::is_syntax(&word.name) {
            offspring = offspring.or(own);
        }
        offspring = offspring.or(made);
    }
    let inherited = body.inherited.iter().map(|&id| called(&survey[id]));
    offspring = offspring
        .or(inherited.map(|(own, made)| own.or(made)).fold(Conduct::default(), Conduct::then));
    for conduct in [&mut conduct, &mut offspring] {
        if body.has_loop && conduct.reach == Reach::Name {
            conduct.reach = Reach::Line;
        }
    }
    conduct.compiles &= body.postponed.iter().all(|&id| survey[id].name != ";");
    // It may evaluate a definition of the name that it takes.
    conduct.defines |= conduct.evaluates && conduct.reach > Reach::Nothing;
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
        limits.poll().and_then(|()| reading::poll())?;
        is_waiting[at] = false;
        let (conduct, offspring, makes_immediate) = conduct_of(survey, &bodies[at]);
        let unseen_callee = words_of(&bodies[at]).find_map(|id| survey[id].unseen_callee);
        // An immediate word in it that alters the latest word, alters this one.
        let alters = |id: &WordId| {
            survey[*id].is_immediate && survey[*id].conduct.alters && !survey[*id].is_standard
        };
        let is_altered = bodies[at].runs.iter().any(alters);
        survey[bodies[at].owners[0]].is_immediate |= is_altered;
        for &owner in &bodies[at].owners {
            let word = &mut survey[owner];
            word.unseen_callee = word.unseen_callee.or(unseen_callee);
            let mut new = (word.conduct.or(conduct), word.offspring.or(offspring), makes_immediate);
            if !word.can_change_conduct() {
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

/// Notes what the project's own versions of `:`, `;` and the control words do.
fn note_replacements(survey: &mut Survey) {
    let bodies = std::mem::take(&mut survey.bodies);
    for body in &bodies {
        let owner = body.owners[0];
        if !words::is_structure(&survey[owner].name) {
            continue;
        }
        let before = body.after.map(|id| survey[id].conduct);
        let is_prose =
            before.is_some_and(|it| it.reach >= Reach::Line && !it.defines && !it.evaluates);
        let (conduct, _, makes_immediate) = conduct_of(survey, body);
        let word = &mut survey[owner];
        if is_prose {
            word.definitions = word.definitions.saturating_sub(1);
        } else {
            let was_usual = word.replacement == Conduct::default() || word.delimits_as_usual();
            word.replacement = word.replacement.or(conduct);
            word.replacement.alters |= makes_immediate;
            if was_usual && !word.delimits_as_usual() && !word.is_uncertain {
                word.site.clone_from(&body.site);
            }
        }
    }
    survey.bodies = bodies;
}

/// Marks the words that run beside one which gives the address of a stack, and all that they call.
fn mark_given_stack(survey: &mut Survey, events: &[Vec<Event>]) {
    let lines = events.iter().flat_map(|file| file.split(|it| matches!(it, Event::Break)));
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
