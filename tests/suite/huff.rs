//! Shortening Huff. What each case means was checked with the compilers huff-rs and huff-neo.

use catcomb::{Dialect, Shortened, Shortener};

const DEFINITIONS: &str = "
#define constant K = 0x1234
#define constant DEST = 0x07
#define constant NOTHING = __NOOP
#define constant SMALL = 0x1000000000 - 0x1000000000
#define constant A = FREE_STORAGE_POINTER()
#define constant B = FREE_STORAGE_POINTER()
#define table DATA { 0x0102 }
#define macro NOP() = {}
#define macro RUN(x) = { <x> }
#define macro GO(to) = { <to> jump }
#define macro PASS(to) = { GO(<to>) }
#define macro APPLY(m) = { <m>(0x07) }
#define macro LEAP() = { jump }
";

fn file(body: &str) -> String {
    format!("{DEFINITIONS}#define macro MAIN() = takes(0) returns(0) {{\n{body}\n  done:\n}}\n")
}

fn among(source: &str, others: &[&str]) -> Shortened {
    let mut shortener = Shortener::new(Dialect::Evm);
    shortener.neighbours = others.iter().map(|text| text.to_string()).collect();
    let shortened = shortener.shorten(source).unwrap();
    if let Some(text) = &shortened.text {
        assert_eq!(shortener.shorten(text).unwrap().changes, [], "{text}");
    }
    shortened
}

fn becomes(before: &str, after: &str) {
    assert_eq!(among(&file(before), &[]).text, Some(file(after)), "{before}");
}

fn stays(body: &str) {
    becomes(body, body);
}

fn warns(shortened: &Shortened, part: &str) -> bool {
    shortened.warnings.iter().any(|warning| warning.message.contains(part))
}

#[test]
fn macros_are_shortened_in_place() {
    becomes("  swap1 lt // less", "  gt // less");
    becomes("  swap1  // [b, a]\n  add    // [sum]", "  // [b, a]\n  add    // [sum]");
    becomes("[K] [K] RUN(swap1) done swap1 add", "[K] dup1 RUN(swap1) done add");
    becomes("dup2 dup2 swap1 sub", "dup1 dup3 sub");
    becomes("true swap1 add push2 0x01 swap1 mul", "true add push2 0x01 mul");
    becomes("0x01swap1 add", "0x01 add");
    becomes("for(i in 0..2) { swap1 add } swap1", "for(i in 0..2) { add } swap1");
    for body in [
        "swap1 NOP() swap1",
        "swap1 <x> swap1",
        "swap1 clz swap1",
        "swap1 if ([K] < 0x02) { swap1 } else { swap1 } swap1",
        "push1 [K] pop",
        "push1 /* one */ 0x01 pop",
    ] {
        stays(body);
    }
}

#[test]
fn comments_and_strings_end_where_they_do_for_the_compilers() {
    stays("0x01 0x02 /* was: /* flip */ swap1 */ sub");
    stays("/* swap1 swap1 */ /*/ swap1 swap1 */");
    stays("swap1 // a\r swap1\n");
    becomes("/* /* a */ // */ swap1 add", "/* /* a */ // */ add");
    becomes("__FUNC_SIG(\"f()') swap1 add // \"", "__FUNC_SIG(\"f()') add // \"");
}

#[test]
fn only_names_in_lower_case_are_opcodes() {
    becomes("ADD: 0x01 ADD swap1 sub", "ADD: ADD 0x01 sub");
    stays("SWAP1 SWAP1");
    stays("swap1 suicide swap1");
    becomes("suicide: suicide pop", "suicide:");
    stays("keccak256: dup2 dup2 keccak256 swap2 pop pop");
    becomes("add: swap1 add", "add: add");
    // These labels take no operand.
    for label in ["push_result", "push", "PUSH1"] {
        becomes(&format!("{label}: swap1 add"), &format!("{label}: add"));
        becomes(&format!("{label}: push1 0x01 pop"), &format!("{label}:"));
        assert_eq!(among(&file(&format!("{label}: 0x07 jump")), &[]).text, None);
    }
}

#[test]
fn a_constant_is_used_only_as_it_is_defined() {
    stays("[NOTHING] pop");
    stays("[ELSEWHERE] pop");
    // It may be one byte, so no copy is certain to be as cheap in gas.
    stays("[SMALL] [SMALL]");
    becomes("[SMALL] swap1 add", "[SMALL] add");

    let user = "#define macro M() = { [C] [C] }";
    let with = |others: &[&str]| among(user, others).text.unwrap();
    assert_eq!(with(&["#define constant C = 0x1234"]), "#define macro M() = { [C] dup1 }");
    assert_eq!(with(&["#define constant C = 0x1234", "#define constant C = __NOOP"]), user);
    assert_eq!(with(&["#define constant C = 0x1234", "#define constant C = 0x00"]), user);
}

#[test]
fn storage_slots_are_first_used_in_the_same_order() {
    stays("[A] [B] swap1");
    stays("[A] pop [B] sload");
    becomes("[A] swap1 add", "[A] add");
}

#[test]
fn code_that_counts_its_bytes_is_not_rewritten() {
    for body in [
        "0x07 jump",
        "[DEST] jump",
        "[ELSEWHERE] jump",
        "0x07 0x01 swap1 jumpi",
        "0x07 NOP() jump",
        "0x07 LEAP()",
        "GO(0x07)",
        "GO(DEST)",
        "PASS(0x07)",
        "APPLY(GO)",
        "0x07 RUN(jump)",
        "0x07 there: jump",
        "done 0x04 add jump",
        "0x00 calldataload jump",
        "0x00 mload jump",
        "jumpdest",
        "caller pc",
        "NOP() caller RUN(pc)",
        "__ASSERT_PC(0x02)",
        "RUN(push1)",
        "__VERBATIM(0x60)",
        "__VERBATIM(0x600756)",
        "__EMBED_TABLE(DATA)",
        "0x0b dup1 codesize sub dup1 swap2 returndatasize codecopy",
        "0x20 done 0x00 codecopy",
        "0x20 0x0b 0x00 address extcodecopy",
        "MAIN()",
    ] {
        let shortened = among(&file(&format!("swap1 add {body}")), &[]);
        assert!(shortened.text.is_none() && warns(&shortened, "no code may move"), "{body}");
    }
}

#[test]
fn positions_that_the_compiler_adjusts_are_no_obstacle() {
    for body in [
        "pc calldataload done jumpi",
        "else jumpi else:",
        "GO(done)",
        "PASS(done)",
        "done LEAP()",
        "0x20 dup1 codesize sub 0x00 codecopy",
        "0x01 __tablestart(DATA) 0x01 add 0x00 codecopy",
        "0x20 __codesize(MAIN) 0x00 codecopy",
        "__VERBATIM(0x6001)",
    ] {
        becomes(&format!("{body} end: swap1 add"), &format!("{body} end: add"));
    }
    assert!(among(&(file("") + "#define test NOP() = { NOP() }"), &[]).text.is_some());
    let table = format!("#define jumptable__packed T {{ done }}{}", file("mload 0xf0 shr jump"));
    assert!(among(&table, &[]).text.is_some());
}

#[test]
fn one_file_can_fix_the_macros_of_another() {
    let library = "#define macro USED() = { swap1 add }\n#define macro FREE() = { swap1 mul }";
    let main = "#include \"./library.huff\"\n#define macro MAIN() = { USED() __ASSERT_PC(0x02) }";
    assert_eq!(Dialect::Evm.includes(main), ["./library.huff"]);
    let shortened = among(library, &[main]);
    assert!(warns(&shortened, "left alone"));
    assert_eq!(shortened.text.unwrap(), library.replace("swap1 mul", "mul"));

    let (caller, jumper) =
        ("#define macro MAIN() = { swap1 add J() }", "#define macro J() = { 0x07 jump }");
    assert_eq!(among(caller, &[jumper]).text, None);
    assert!(warns(&among(caller, &[]), "was not found"));

    let constructor = "#define macro CONSTRUCTOR() = { 0x20 0x40 0x00 codecopy }";
    assert_eq!(among("#define macro MAIN() = { swap1 add }", &[constructor]).changes, []);
}

#[test]
fn a_macro_too_large_to_expand_is_left_alone() {
    let level = |at: usize| format!("#define macro M{}() = {{ M{at}() M{at}() }}\n", at + 1);
    let source = String::from_iter((0..60).map(level)) + "#define macro M0() = { swap1 add }";
    assert_eq!(among(&source, &[]).text, None);
}

#[test]
fn a_broken_file_is_an_error() {
    for source in [
        "#define macro M() = { /* /* */ }",
        "#define macro M() = { F( }",
        "#define macro M() = { } }",
        "#define macro M() = #define macro N() = {}",
        "#define macro M() = { #define macro N() = {} }",
        "#include \"a",
    ] {
        assert!(Shortener::new(Dialect::Evm).shorten(source).is_err(), "{source}");
    }
}
