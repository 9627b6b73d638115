//! What running a word may do to the reading of a project, and what the standard words do.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::languages::common::source::among;
use crate::languages::forth::words;
use crate::languages::forth::words::Takes;

/// How much of the text after it a word may take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    #[default]
    Nothing,
    Name,
    Line,
    Lines,
}

/// All that a word may do when it runs. The default is a word that only computes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Conduct {
    pub reach: Reach,
    /// It may define a word.
    pub defines: bool,
    /// It may define a deferred word.
    pub defers: bool,
    /// It may run a word that defines by way of an execution token.
    pub defines_indirectly: bool,
    /// It may run a word that takes text by way of an execution token.
    pub reads_indirectly: bool,
    /// It may start a definition, as `:` does.
    pub compiles: bool,
    /// It may change the word that was defined last, or make that immediate.
    pub alters: bool,
    /// It may change what later names stand for, or whether they are compiled.
    pub redirects: bool,
    /// It may interpret a string, or make one the name of a word.
    pub evaluates: bool,
    /// It may run code that no file shows, and so do any of the above on its line.
    pub runs_unseen: bool,
    /// It may give the address of a stack, through which code can see items that it does not take.
    pub exposes_stack: bool,
}

impl Conduct {
    /// That of a word which does one of the two.
    #[must_use]
    pub fn or(self, other: Conduct) -> Conduct {
        Conduct {
            reach: self.reach.max(other.reach),
            defines: self.defines || other.defines,
            defers: self.defers || other.defers,
            defines_indirectly: self.defines_indirectly || other.defines_indirectly,
            reads_indirectly: self.reads_indirectly || other.reads_indirectly,
            compiles: self.compiles || other.compiles,
            alters: self.alters || other.alters,
            redirects: self.redirects || other.redirects,
            evaluates: self.evaluates || other.evaluates,
            runs_unseen: self.runs_unseen || other.runs_unseen,
            exposes_stack: self.exposes_stack || other.exposes_stack,
        }
    }

    /// That of a word which runs one of those whose execution token is taken, if this is what any of
    /// those may do. Most likely it runs none that reads or defines, so those are kept apart.
    #[must_use]
    pub fn indirectly(self) -> Conduct {
        Conduct {
            reads_indirectly: self.reach > Reach::Nothing || self.reads_indirectly,
            defines_indirectly: self.defines || self.defines_indirectly,
            runs_unseen: self.runs_unseen || self.alters || self.redirects,
            ..Conduct::default()
        }
    }

    /// Only what it does to the text after it.
    #[must_use]
    pub fn on_text(self) -> Conduct {
        Conduct { reach: self.reach, defines: self.defines, ..Conduct::default() }
    }

    /// That of a word which does one and then the other.
    #[must_use]
    pub fn then(self, next: Conduct) -> Conduct {
        let mut both = self.or(next);
        if self.reach.min(next.reach) == Reach::Name {
            both.reach = both.reach.max(Reach::Line);
        }
        // A word that alters what it has just defined leaves the words before that alone.
        both.alters = self.alters || next.alters && !self.defines;
        both
    }
}

/// The words of Forth 2012 and gforth that only compute, besides those of the shipped machine.
const ORDINARY: &str = "depth pick roll ?dup abort throw quit bye exit unloop recurse k \
    d+ d- d. d.r d0< d0= d0<> d2* d2/ d< d= d<> d> d<= d>= d>s dabs dmax dmin dnegate du< m*/ m+ \
    ud. ud/mod -trailing /string blank cmove cmove> compare search replaces substitute unescape \
    allocate free resize bin close-file create-file delete-file file-position file-size \
    file-status flush-file open-file r/o r/w w/o read-file read-line rename-file reposition-file \
    resize-file write-file write-line emit-file stdin stdout stderr \
    >float d>f f! f* f** f+ f- f/ f. f0< f0= f0<> f0> f< f= f<> f> f<= f>= f>d f>s f@ f~ fabs \
    facos facosh falign faligned falog fasin fasinh fatan fatan2 fatanh fcos fcosh fdepth fdrop \
    fdup fe. fexp fexpm1 fln flnp1 float float+ floats flog floor fmax fmin fnegate fnip fover \
    frot fround fs. fsin fsincos fsinh fsqrt fswap ftan ftanh ftrunc ftuck f, f2* f2/ s>f \
    precision set-precision represent df! df@ dfalign dfaligned dfloat+ dfloats sf! sf@ sfalign \
    sfaligned sfloat+ sfloats pi \
    at-xy ekey ekey? ekey>char emit? key? ms page time&date utime cputime .s ? dump words order \
    environment? search-wordlist get-order get-current forth-wordlist wordlist n>r nr> \
    name>string name>interpret name>compile find-name end-structure save-input \
    <= >= u<= u>= 0<= 0>= not cell cell- 2+ 2- 2, on off bounds place +place pack zcount scan skip under+ \
    str= str< toupper hex. dec. bell newline noop arshift umin umax maxalign maxaligned \
    w@ w! uw@ sw@ l@ l! ul@ sl@ h@ h! h, a, a! string, s, octal binary lastxt latestxt latest \
    compile-only restrict inlined";

/// These read a text of their own, and so leave alone the one in which they stand.
const OWN_INPUT: &str = "evaluate included required include-file load thru";
/// These run the word that an execution token stands for.
const EXECUTORS: &str = "execute catch perform traverse-wordlist execute-parsing";
/// These give the execution token of a word that the text does not name there.
pub(super) const FINDERS: &str = "find find-name search-wordlist traverse-wordlist latest latestxt \
    lastxt action-of what's defer@";
const SEARCH_ORDER: &str = "also only previous forth >order set-order definitions set-current \
    forget assembler editor root seal [ ] ]l";
const STACK_ADDRESSES: &str = "sp@ sp! sp0 s0 rp@ rp! rp0 r0 lp@ lp! lp0 fp@ fp! fp0 dsp@ dsp! \
    rsp@ rsp! psp@ 's 'sp tick-s";
/// These may define a word whose name is a string.
const NAMES_FROM_STRINGS: &str = "evaluate nextname execute-parsing (local) constant-with-name";

pub(super) fn is_executor(word: &str) -> bool {
    among(word, EXECUTORS)
}

/// Follows `word` in a definition that has so far put `height` items on the return stack. Says whether
/// it reaches the return address.
pub(super) fn reads_caller(word: &str, height: &mut isize) -> bool {
    *height += match word {
        ">r" => 1,
        "2>r" => 2,
        "r>" | "rdrop" => -1,
        "2r>" | "2rdrop" => -2,
        _ => 0,
    };
    *height < 0 || *height == 0 && word == "r@"
}

/// Whether the standard `word` is about reading text, so that a project's own version of it, as in
/// the source of a Forth system, reads lines of its own without taking those of its caller.
pub(crate) fn manages_input(word: &str) -> bool {
    words::comment(word).or(words::string(word)).is_some()
        || among(word, OWN_INPUT)
        || among(word, "include require needs quit [if] [else] [then] [ifdef] [ifundef]")
        || among(word, "[defined] [undefined] postpone [compile] ['] ' char [char] parse-name")
}

/// What the standard `word` does, if there is one of that name.
pub(crate) fn standard(word: &str) -> Option<Conduct> {
    static PLAIN: LazyLock<FxHashSet<&str>> = LazyLock::new(|| {
        [ORDINARY, OWN_INPUT].iter().flat_map(|it| it.split_whitespace()).collect()
    });
    let takes = words::comment(word).or(words::string(word));
    let conduct = Conduct {
        reach: match (word, takes.or(words::takes_when_run(word))) {
            ("refill" | "query" | "restore-input", _) => Reach::Lines,
            (">in" | "source" | "word" | "parse", _) => Reach::Line,
            ("synonym", _) => Reach::Line,
            (":", _) | (_, Some(Takes::Name)) => Reach::Name,
            (_, Some(_)) => Reach::Line,
            (_, None) => Reach::Nothing,
        },
        defines: word == ":" || words::is_definer(word),
        defers: word == "defer",
        alters: among(word, "immediate does> set-does> set-compiler"),
        redirects: among(word, SEARCH_ORDER) || word == ";",
        evaluates: among(word, NAMES_FROM_STRINGS),
        compiles: word == ":",
        exposes_stack: among(word, STACK_ADDRESSES),
        ..Conduct::default()
    };
    let is_known = conduct != Conduct::default()
        || is_executor(word)
        || PLAIN.contains(word)
        || words::is_control(word)
        || crate::languages::Dialect::Forth.machine().is_some_and(|machine| machine.has(word));
    is_known.then_some(conduct)
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::ORDINARY;

    /// `recurse` and `exit` are immediate there, and compile a call and a return.
    #[test]
    fn no_ordinary_word_is_immediate_in_gforth() {
        let probe = ": probe bl word dup find nip 0> if count type space else drop then ;";
        let probes =
            String::from_iter(ORDINARY.split_whitespace().map(|it| format!(" probe {it}")));
        let Ok(output) =
            Command::new("gforth").args(["-e", probe, "-e", &probes, "-e", "bye"]).output()
        else {
            assert!(std::env::var_os("CATCOMB_REAL_PARTS").is_none(), "gforth is not installed");
            return eprintln!("skipped: gforth is not installed");
        };
        assert_eq!(String::from_utf8_lossy(&output.stdout), "exit recurse ");
    }
}
