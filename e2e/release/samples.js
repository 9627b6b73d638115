// What each release is asked. A release gets its own samples and those of the releases before it.
// They are small, as a release is built unoptimised.

import { readFileSync } from "node:fs";

/**
 * @typedef {object} Command A command line, which is run with `--json`.
 * @property {number} status Its exit status. Without this, a mistyped sample would fail alike in both builds, and pass.
 * @property {string[]} args
 * @property {string} [input] Its standard input.
 *
 * @typedef {object} Samples
 * @property {Record<string, string>} files The text of the files that the commands name, besides the release's `examples` and `data`.
 * @property {Command[]} commands Each command that is new, with each kind of result that it has.
 * @property {object[]} questions Bodies for the playground's `/run` that get a result.
 * @property {object[]} badQuestions Bodies that get an error, or are refused.
 * @property {string[][]} machineGoals Arguments of `find` over a machine file, whose smallest size must never change.
 */

/** @type {(status: number, ...args: string[]) => Command} */
const exits = (status, ...args) => ({ status, args });

/** @type {(input: string, command: Command) => Command} */
const piped = (input, command) => ({ ...command, input });

const MACHINE = readFileSync(new URL("stored/every.machine", import.meta.url), "utf8");
const FAULTY_MACHINE = "shuffle dup ( a -- a b )\n";
const EVERY = "--machine=every.machine";
const FORTH = ": keep! ( x addr -- x ) swap dup rot ! ;\n";
const ASSEMBLY = { ".code": ["SWAP1", "ADD", "STOP"].map((name) => ({ begin: 0, end: 1, name, source: 0 })) };

/** @type {Record<string, Samples>} By released commit, oldest first. */
export const SAMPLES = {
  "51d8d40": {
    files: {},
    commands: [
      exits(0, "reduce", "[B] [A] swap"),
      exits(0, "reduce", "[A] dup i", "--trace"),
      exits(0, "reduce", "[z2] [z1] +", "--load=zn"),
      exits(2, "reduce", "[dup"),
      exits(3, "reduce", "[dup i] dup i"),
      exits(3, "reduce", "[A] rep9", "--max-steps=0"),
      exits(0, "equal", "unit dip", "swap"),
      exits(1, "equal", "dup", "swap"),
      exits(0, "equal", "swap swap", "", "--eta"),
      exits(0, "check", "examples/kerby.comb", "--verbose"),
      exits(1, "check", "examples/eta.comb"),
      exits(0, "info", "cake"),
      exits(0, "info", "dup cat"),
      exits(0, "wiring", "s"),
      exits(0, "compile", "dip", "--base=cake k", "--explain"),
      exits(1, "compile", "dup", "--base=swap"),
      exits(0, "translate", "S(KS)K", "--from=classical"),
      exits(0, "find", "dip", "--base=cons sip k", "--all", "--list-undecided"),
      exits(0, "find", "dip", "--dialect=mlatu-6"),
      exits(0, "find", "( a b c -- c b a )", "--dialect=forth"),
      exits(1, "find", "dup", "--base=swap"),
      exits(3, "find", "sip", "--base=cake k", "--max-size=3", "--shard=0/2"),
      exits(0, "solve", "[?x] dip i == b"),
      exits(0, "base", "cake k"),
      exits(1, "base", "swap dup"),
      exits(1, "bases", "--class=linear", "--max-size=3", "--max-nodes=200", "--list-open"),
      exits(0, "bases", "--class=linear", "--max-size=4", "--max-weight=8", "--no-empty"),
      exits(0, "slurm", "--shards=2", "--dir=hunt", "--print", "--", "find", "dup"),
      exits(0, "completions", "bash"),
      exits(0, "man"),
    ],
    questions: [
      { tool: "reduce", input: "[A] two", definitions: "two == dup", library: "zn", dialect: "catcomb", opaque: true },
      { tool: "wiring", input: "s" },
      { tool: "find", input: "dip", base: "cons sip k", all: true, quote_cost: "2" },
      { tool: "compile", input: "dip", base: "kerby" },
      { tool: "check", input: "swap swap ==", eta: true },
    ],
    badQuestions: [
      { tool: "reduce", input: "[dup" },
      { tool: "nonsense", input: "" },
    ],
    machineGoals: [],
  },

  fbfd69a: {
    files: {
      "every.machine": MACHINE,
      "faulty.machine": FAULTY_MACHINE,
      "lib.fs": FORTH,
      "short.fs": ": keep! ( x addr -- x ) over swap ! ;\n",
      "tests.fs": "T{ 1 2 + -> 3 }T\nT{ 5 6 gcd -> 1 }T\n",
      "words.fs": "operation mac ( a b c -- d ) pure\n: square ( n -- n*n ) dup * ;\n",
      "lib.factor": "USING: kernel math ;\nIN: lib\n: add ( a b -- c ) swap swap + ;\n",
      "lib.joy": "DEFINE under == swap swap pop.\n",
      "sum.huff": "#define macro SUM() = takes(2) returns(1) {\n    0x20 swap1 add\n}\n",
      "sum.evm": "SWAP1 ADD\n",
      "sum.json": JSON.stringify(ASSEMBLY),
    },
    commands: [
      // Code with operations.
      exits(0, "find", "{: x y :} x y * y +", "--dialect=forth", "--trace", "--all"),
      exits(0, "find", "swap over mac", "--dialect=forth", "--load=words.fs"),
      exits(2, "find", "swap over mac", "--dialect=forth"),
      exits(0, "find", "2 pick", "--dialect=forth"),
      exits(0, "find", "( a b c -- b a c a )", "--dialect=factor", "--structured"),
      exits(0, "find", "dip", "--dialect=mlatu-6", "--golf", "--seed=1"),
      exits(0, "compile", "( a b -- a+b a-b )", "--dialect=forth"),
      exits(0, "wiring", "( a b -- a+b a-b )", "--dialect=forth"),
      exits(1, "equal", "swap -", "-", "--dialect=forth"),
      exits(3, "equal", "dup +", "2 *", "--dialect=forth"),
      exits(3, "check", "tests.fs", "--verbose"),

      exits(0, "shorten", "lib.fs", "--base=forth -rot", "--load=words.fs", "--max-nodes=1000", "--threads=1"),
      exits(0, "shorten", "lib.fs", "--write"),
      exits(0, "shorten", "lib.fs", "--output=new.fs", "--run-timeout=600"),
      exits(1, "shorten", "lib.fs", "--check"),
      exits(0, "shorten", "short.fs", "--check"),
      exits(2, "shorten", "lib.fs", "missing.fs"),
      exits(0, "shorten", "lib.factor"),
      exits(0, "shorten", "lib.joy"),
      piped(FORTH, exits(0, "shorten", "--dialect=forth")),

      exits(0, "find", "( a b -- b add(a,b) )", EVERY, "--measure=bytes", "--trace"),
      exits(1, "find", "( a -- a a )", EVERY, "--base=swap drop"),
      exits(2, "find", "( a -- a a )", "--machine=faulty.machine"),
      exits(0, "compile", "{: x p :} x p load x mac p store", EVERY),
      exits(0, "equal", "swap less", "more", EVERY),
      exits(0, "wiring", "swap over store", EVERY),

      exits(0, "find", "[a, b, c] -> [c, sub(a, b), a]", "--dialect=evm", "--trace"),
      exits(0, "find", "0x60408152", "--dialect=evm", "--hex", "--measure=gas"),
      exits(0, "compile", "[p, x] -> [mload(add(p, 0x20)), x * 2]", "--dialect=evm"),
      exits(1, "equal", "swap1 sub", "sub", "--dialect=evm"),
      exits(0, "shorten", "sum.huff"),
      exits(0, "shorten", "sum.evm", "--measure=length"),
      exits(0, "shorten", "sum.json"),
      piped("0x900100", exits(0, "shorten", "--dialect=evm")),

      piped("( a b c -- c b a )\nswap over !\n\n", exits(0, "find", "--batch", "--dialect=forth")),
      piped("swap\n( a b -- a\ndup\n", exits(2, "find", "--batch", "--base=swap")),
      piped("dup\n", exits(1, "find", "--batch", "--base=swap")),
      piped("sip\n", exits(3, "find", "--batch", "--base=cake k", "--max-size=3")),
      piped("[a, b] -> [b - a]\n", exits(0, "find", "--batch", "--dialect=evm")),
      piped("swap over store\n", exits(0, "find", "--batch", EVERY)),
    ],
    questions: [
      { tool: "shorten", input: FORTH, dialect: "forth", base: "forth -rot" },
      { tool: "find", input: "{: x y :} x y * y +", dialect: "forth", trace: true },
      { tool: "find", input: "( a b c -- b a c a )", dialect: "factor", structured: true },
      { tool: "find", input: "[a, b] -> [b - a]", dialect: "evm" },
      { tool: "find", input: "( a b -- b add(a,b) )", machine: MACHINE },
      { tool: "wiring", input: "( a b -- a+b a-b )", dialect: "forth" },
      { tool: "compile", input: "A\\ B A [C A]", algorithm: "kerby" },
      { tool: "check", input: "T{ 1 2 + -> 4 }T", dialect: "forth" },
    ],
    badQuestions: [{ tool: "find", input: "( a -- a a )", machine: FAULTY_MACHINE }],
    // The size of each depends on a declaration of the file, so one that is skipped or misread shows.
    machineGoals: [
      [EVERY, "( a b c -- b a c )"],
      [EVERY, "( a b c -- a b c a )", "--measure=bytes"],
      [EVERY, "( a b c -- b c a )", "--base=roll"],
      [EVERY, "( a b c -- c a b )", "--base=bury"],
      [EVERY, "( a b c -- c b a )", "--base=xchg"],
      [EVERY, "( a b c -- b a c )", "--base=swap dip"],
      [EVERY, "( a -- a a )", "--base=keep"],
      [EVERY, "{: x y :} x out y out x out"],
      [EVERY, "swap add 7 add", "--measure=bytes"],
      [EVERY, "swap less"],
      [EVERY, "swap less", "--measure=bytes"],
      [EVERY, "{: x p :} x p load x mac p store"],
      [EVERY, "{: p q :} p load q load add"],
      [EVERY, "{: x p q :} q load x p store"],
      [EVERY, "{: x y :} index x y"],
      [EVERY, "swap 1 jump swap"],
      ["--machine=data/machines/forth.machine", "{: a b :} a b * b +"],
      ["--machine=data/machines/factor.machine", "( a b c -- b a c a )"],
      ["--machine=data/machines/joy.machine", "( a b c -- b a c a )"],
      ["--machine=data/machines/evm.machine", "( a b c -- b a c a )"],
    ],
  },
};
