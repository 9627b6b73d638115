//! Follows the lines outside the definitions, to find the names that they define.

use super::conduct;
use super::conduct::{Conduct, Reach};
use super::survey::{Event, Site, Survey, WordId};
use crate::languages::common::source::among;
use crate::languages::forth::words;

/// These take a name, and do not define it.
const MENTIONS: &str = "' char comp' see forget is to +to action-of what's include require needs ctrl \
    [ifdef] [ifundef] [defined] [undefined] [char] ['] postpone";
/// If any of more words than this may be the latest, all are taken to be immediate. That keeps the
/// work on a long line linear.
const MOST_LATEST: usize = 256;

/// What the words so far on a line may do with the next.
#[derive(Clone, Copy)]
enum Pending {
    Nothing,
    /// It is only named.
    Mention,
    /// This word defines it.
    Name(WordId),
    /// This word has defined one name, and may go on.
    More(WordId),
    /// A word whose definition is not seen in full may define it, if it looks like a new name.
    /// Unless that word `is_seen` to reach a definer, only a name with a letter does.
    Possibly {
        is_seen: bool,
    },
}

struct Lines<'a> {
    survey: &'a mut Survey,
    /// The words of which one was defined last.
    latest: Vec<WordId>,
    /// The latest words at each `[else]` that is still open.
    before_else: Vec<Vec<WordId>>,
    /// A word whose definition another than `:` has started, and what its words so far may do.
    compiled: Option<(WordId, Conduct)>,
    /// How many items that definition has put on the return stack.
    return_height: isize,
    /// A definer that may take its names from any number of lines.
    reads_lines: Option<WordId>,
    /// Whether a word earlier on the line is seen to take text without defining anything, so that
    /// what follows may be prose.
    may_be_prose: bool,
    /// Whether the file has defined nothing yet, so that the latest word is another file's.
    is_at_start: bool,
    has_changed: bool,
}

/// Notes in `survey` what the `events` of one file define. Says whether some word may now do more
/// than it was known to.
pub(super) fn follow(survey: &mut Survey, events: &[Event]) -> bool {
    let mut lines = Lines {
        survey,
        latest: Vec::new(),
        may_be_prose: false,
        before_else: Vec::new(),
        compiled: None,
        return_height: 0,
        reads_lines: None,
        is_at_start: true,
        has_changed: false,
    };
    let mut pending = Pending::Nothing;
    for event in events {
        lines.is_at_start &= lines.latest.is_empty();
        pending = match event {
            Event::Word(id, site, is_conditional) => {
                lines.follow_structure(*id);
                let pending = match (pending, lines.reads_lines) {
                    (Pending::Nothing, Some(definer)) => Pending::More(definer),
                    _ => pending,
                };
                lines.word(*id, site, *is_conditional, pending)
            }
            Event::Defined(id) => {
                (lines.latest, lines.compiled, lines.reads_lines) = (vec![*id], None, None);
                Pending::Nothing
            }
            Event::Break => {
                lines.may_be_prose = false;
                if let Pending::Name(definer) = pending
                    && lines.survey[definer].conduct.reach == Reach::Lines
                {
                    lines.reads_lines = Some(definer);
                }
                Pending::Nothing
            }
        };
    }
    lines.survey.last_words.extend(lines.latest);
    lines.has_changed
}

impl Lines<'_> {
    /// Takes in the word `id` as a part of a definition or of `[if]`, if it is one.
    fn follow_structure(&mut self, id: WordId) {
        let word = &self.survey[id];
        // What follows `does>` is read as a definition of its own.
        let ends_definition = word.name.starts_with(';') || word.name == "does>";
        match &*word.name {
            "[if]" | "[ifdef]" | "[ifundef]" => self.before_else.push(Vec::new()),
            "[else]" => {
                self.before_else.last_mut().into_iter().for_each(|it| it.clone_from(&self.latest))
            }
            "[then]" | "[endif]" => self.latest.extend(self.before_else.pop().unwrap_or_default()),
            _ => {}
        }
        match &mut self.compiled {
            Some((compiled, conduct)) if !ends_definition => {
                *conduct = conduct.then(word.conduct);
                let makes_immediate = word.makes_immediate || word.name == "immediate";
                let reads_caller = conduct::reads_caller(&word.name, &mut self.return_height);
                let compiled = &mut self.survey[*compiled];
                self.has_changed |= makes_immediate && !compiled.makes_immediate;
                compiled.makes_immediate |= makes_immediate;
                compiled.reads_caller |= reads_caller;
            }
            &mut Some((compiled, conduct)) => {
                let word = &mut self.survey[compiled];
                let new = (
                    word.conduct.or(conduct),
                    word.offspring.or(Conduct { runs_unseen: true, ..conduct }),
                );
                self.has_changed |= new != (word.conduct, word.offspring);
                (word.conduct, word.offspring) = new;
                self.latest.push(compiled);
            }
            None => {}
        }
    }

    fn word(&mut self, id: WordId, site: &Site, is_conditional: bool, pending: Pending) -> Pending {
        let word = &self.survey[id];
        let (conduct, is_mention) = (word.conduct, among(&word.name, MENTIONS));
        let (defines, alters) =
            (conduct.defines && !word.is_indirect, conduct.alters && !word.is_indirect);
        let is_seen_to_define = conduct.defines || conduct.defines_indirectly;
        let may_define = word.may_take_names()
            && (word.is_indirect || !word.is_no_definer)
            && (is_seen_to_define
                || word.is_unseen()
                || !word.is_indirect && conduct.reach > Reach::Nothing);
        let is_compiled = self.compiled.is_some();
        self.compiled.take_if(|_| word.name.starts_with(';'));
        let is_taken = match pending {
            Pending::Nothing => false,
            Pending::Mention => return Pending::Nothing,
            Pending::Name(_)
                if (self.may_be_prose || is_compiled) && words::is_structure(&word.name) =>
            {
                return Pending::Nothing;
            }
            Pending::Name(definer) => {
                self.latest.clear();
                self.define(id, site, definer);
                self.survey[id].definitions += 1;
                self.survey[id].is_conditional |= is_conditional;
                let takes_more = self.survey[definer].defines_several();
                let Conduct { compiles, reach, .. } = self.survey[definer].conduct;
                if compiles && self.survey[id].can_change_conduct() {
                    (self.compiled, self.return_height) = (Some((id, Conduct::default())), 0);
                }
                if takes_more && reach == Reach::Lines {
                    self.reads_lines = Some(definer);
                }
                return if takes_more { Pending::More(definer) } else { Pending::Nothing };
            }
            Pending::More(_) => !word.is_number && !words::is_syntax(&word.name),
            Pending::Possibly { is_seen } => {
                word.may_be_new_name() && (is_seen || word.name.contains(char::is_alphabetic))
            }
        };
        if alters || conduct.runs_unseen && !is_taken {
            self.alter_latest(alters);
        }
        if is_taken {
            if let Pending::More(definer) = pending {
                // Unlike the first name after a definer, this one is not sure to be defined. It gets only
                // what is seen of the definer's conduct, since a doubt would spread to all who use it.
                self.survey[id].may_be_immediate |= self.survey[definer].makes_immediate;
                self.inherit_reading(id, self.survey[definer].offspring);
            }
            self.latest.push(id);
            self.survey[id].is_uncertain = true;
            self.survey[id].site.get_or_insert_with(|| site.clone());
        }
        self.may_be_prose |=
            conduct.reach >= Reach::Line && !conduct.defines && !conduct.runs_unseen;
        if is_mention {
            Pending::Mention
        } else if defines {
            Pending::Name(id)
        } else if is_taken {
            pending
        } else if may_define && !self.may_be_prose {
            Pending::Possibly { is_seen: is_seen_to_define }
        } else {
            Pending::Nothing
        }
    }

    fn define(&mut self, id: WordId, site: &Site, definer: WordId) {
        self.survey[id].site.get_or_insert_with(|| site.clone());
        self.latest.push(id);
        // Through its execution token, `defer!` can give a deferred word any meaning.
        let is_reassigned = self.survey[definer].conduct.defers
            && (self.survey[id].is_ticked || self.survey.sets_any_deferred);
        if is_reassigned && !self.survey[id].is_indirect {
            self.survey.make_indirect(id);
            self.has_changed = true;
        }
        let definer = &self.survey[definer];
        let mut inherited = definer.offspring;
        inherited.redirects |= among(&definer.name, "vocabulary marker");
        inherited.runs_unseen |= among(&definer.name, "code abi-code");
        // An alias may be that of any word, such as one that starts a comment.
        let is_immediate =
            definer.makes_immediate || among(&definer.name, "synonym interpret/compile:");
        let word = &mut self.survey[id];
        // This is no colon definition, so nothing is known of what it does.
        word.is_uncertain |= words::is_structure(&word.name);
        if word.is_standard || word.is_number {
            // If a standard name inherited a definer's doubts, every definition in the project would.
            word.is_immediate |= is_immediate && !word.is_number;
            return self.inherit_reading(id, inherited);
        }
        let new = (
            word.conduct.or(inherited),
            word.offspring.or(inherited),
            is_immediate || word.is_immediate,
        );
        self.has_changed |= new != (word.conduct, word.offspring, word.is_immediate);
        (word.conduct, word.offspring, word.is_immediate) = new;
    }

    /// Lets the word `id` take text and define names as `conduct` does.
    fn inherit_reading(&mut self, id: WordId, conduct: Conduct) {
        let word = &mut self.survey[id];
        if word.can_change_conduct() {
            let new = word.conduct.or(conduct.on_text());
            self.has_changed |= new != word.conduct;
            word.conduct = new;
        }
    }

    /// The word that was defined last is changed, or if that is not `certain`, may be.
    fn alter_latest(&mut self, certain: bool) {
        if certain && self.is_at_start {
            self.latest.extend(&self.survey.last_words);
        }
        let certain = certain || self.latest.len() > MOST_LATEST;
        for &id in &self.latest {
            let word = &mut self.survey[id];
            self.has_changed |= certain && !word.is_immediate;
            word.is_immediate |= certain;
            word.may_be_immediate = true;
        }
        if certain {
            self.latest.clear();
        }
    }
}
