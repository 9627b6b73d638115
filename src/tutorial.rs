//! A tutorial: using catcomb in the back end of a compiler.
//!
//! Say that you compile for a small stack machine. Between two operations the stack often has to be
//! rearranged, and you want the cheapest instructions that do it.
//!
//! # 1. Say what you need
//!
//! An [`Effect`](crate::Effect) is what a program takes and leaves. A shuffle is given by the
//! numbers of the inputs that it leaves, counted from the deepest. catcomb writes an item as a name
//! in brackets.
//!
//! ```
//! use catcomb::Effect;
//!
//! let reverse = Effect::from_shuffle(3, &[2, 1, 0])?;
//! assert_eq!(reverse.to_string(), "[C] [B] [A] -- [A] [B] [C]");
//! # Ok::<(), catcomb::Error>(())
//! ```
//!
//! # 2. Describe the machine, and search
//!
//! Each instruction is a [`Rule`](crate::Rule): a name with an effect. The [`Base`](crate::Base)
//! lists the ones that a program may use, and a [`Finder`](crate::Finder) holds it with the costs.
//! This machine cannot push code, so its programs are *flat*.
//!
//! ```
//! use catcomb::{Base, Effect, Finder, Goal, Rule, Rules};
//!
//! let mut rules = Rules::builtin();
//! rules.define(Rule::new("XCHG", Effect::from_shuffle(2, &[1, 0])?));
//! rules.define(Rule::new("ROLL", Effect::from_shuffle(3, &[1, 2, 0])?));
//! rules.define(Rule::new("FLIP", Effect::from_shuffle(3, &[2, 1, 0])?));
//! let base = Base::from_words(["XCHG", "ROLL", "FLIP"], &rules)?;
//! let finder = Finder::new(base).rules(rules).flat(true).cost("FLIP", 3);
//!
//! let found = finder.find(&Goal::Effect(Effect::from_shuffle(3, &[2, 1, 0])?))?;
//! let instructions: Vec<&str> = found.programs[0].words().map(|word| &**word).collect();
//! assert_eq!(instructions, ["XCHG", "ROLL"]);
//! assert_eq!(found.size, Some(2));
//! # Ok::<(), catcomb::Error>(())
//! ```
//!
//! # 3. Read the answer
//!
//! Every program in a [`Found`](crate::Found) has been run and checked. Its `status` has three
//! values, and `minimal` says whether a program is proved smallest. An `Err` is for bad input, or
//! for a limit that came before the search began.
//!
//! ```
//! use catcomb::{Base, Effect, Finder, Goal, Rules, SearchStatus};
//!
//! let finder = Finder::new(Base::from_words(["swap", "dig"], &Rules::builtin())?).flat(true);
//! let found = finder.find(&Goal::Effect(Effect::from_shuffle(1, &[0, 0])?))?;
//! assert_eq!(found.status, SearchStatus::None);
//! assert_eq!(found.reason.unwrap(), "the goal needs a copy of `A`, and no word copies an item");
//! # Ok::<(), catcomb::Error>(())
//! ```
//!
//! # 4. Keep the compiler quick
//!
//! Searching takes exponential time, so bound it. [`Finder::timeout`](crate::Finder::timeout)
//! bounds the wait, and [`Finder::max_nodes`](crate::Finder::max_nodes) the work. At a limit you get
//! the best program so far, if there is one, and a size below which there is none.
//!
//! ```
//! use catcomb::{Base, Finder, Goal, Limit, Rules};
//!
//! let rules = Rules::builtin();
//! let finder = Finder::new(Base::parse("kerby", &rules)?).threads(1).max_nodes(1_000);
//! let found = finder.find(&Goal::read("( a b c d -- d c b a )", &rules)?.0)?;
//! assert_eq!(found.limit, Some(Limit::Nodes(1_000)));
//! assert!(!found.minimal && Some(found.lower_bound) < found.size);
//! # Ok::<(), catcomb::Error>(())
//! ```
//!
//! [`compile`](crate::compile) gives a correct program at once, with no claim about its size.
//!
//! # 5. Speak the target's language
//!
//! A [`Dialect`](crate::Dialect) reads goals and bases, and writes programs, as a real language
//! does. [`Found::to_json`](crate::Found::to_json) gives what the command line prints.
//!
//! ```
//! use catcomb::{Dialect, Finder, Rules};
//!
//! let (forth, rules) = (Dialect::Forth, Rules::builtin());
//! let (goal, _warnings) = forth.goal("( a b c -- b a c )", &rules)?;
//! let found = Finder::new(forth.base("dup swap >r r>", &rules)?).find(&goal)?;
//! assert_eq!(forth.show(&found.programs[0], &rules), ">r swap r>");
//! assert_eq!(found.to_json(|program| forth.show(program, &rules))["minimal"], true);
//! # Ok::<(), catcomb::Error>(())
//! ```
//!
//! # 6. Schedule whole expressions
//!
//! A goal may hold operations. catcomb then chooses their order too, and the claim is "smallest with
//! these operations". [`Machine`](crate::Machine) does the same for a machine of your own.
//!
//! ```
//! use catcomb::{Dialect, Finder, Rules};
//!
//! let (forth, rules) = (Dialect::Forth, Rules::builtin());
//! let (goal, _warnings) = forth.goal("( a b -- a*b+b )", &rules)?;
//! let found = Finder::new(forth.base("forth", &rules)?).find(&goal)?;
//! assert_eq!(forth.show(&found.programs[0], &rules), "tuck * +");
//! assert!(found.minimal && found.covers.operations);
//! # Ok::<(), catcomb::Error>(())
//! ```
