// The examples, from Brent Kerby's and Remo Dentato's articles. Each is a state of the page.

/** @type {Record<string, Record<string, Record<string, string>>>} */
export const EXAMPLES = {
  "From Kerby’s article": {
    "cat from cons and dip": { tool: "reduce", input: "[B] [A] [[i] dip i] cons cons" },
    "Three times two": { tool: "reduce", input: "[X] [F] [z3] [z2] *", library: "zn" },
    "The combinator s′": { tool: "wiring", input: "s'" },
    "Every smallest dip": { tool: "find", input: "dip", base: "i cons sip zap", all: "on" },
    "Removing a lambda": { tool: "compile", input: "A\\ B A [C A]", algorithm: "kerby" },
    "The base {cake k}": {
      tool: "check",
      input: "zap == [] k\ndip == cake k\ncons == cake [] k\ni == [[]] dip k\ndup == [] cake dip dip",
    },
    "An error in the article": { tool: "check", input: "sip == [k] [] [[] [[]] s' k] s'\nsip == [] [[] [k] [] s'] s'" },
  },
  "From Dentato’s article": {
    "Addition": { tool: "reduce", input: "(𝑦) (𝑥) add", definitions: "(𝑦) (𝑥) add = (𝑦) (succ) 𝑥" },
    "The combinator cosp": { tool: "wiring", input: "cosp" },
    "Abstracting two variables": { tool: "compile", input: "(𝑦) (𝑥) -- (𝑥 (𝑦)) 𝑦", algorithm: "dentato", base: "dentato" },
    "The proof of rule 3": { tool: "check", input: "(𝑥) (𝓖) dip {𝓝}[(𝑥)]\n= 𝓖 (𝑥) {𝓝}[(𝑥)]\n= 𝓖 𝓝\n= (𝑥) {𝓖 𝓝}[(𝑥)]" },
  },
  "In other languages": {
    "A Forth shuffle": { tool: "find", input: "( a b c -- c a b a )", dialect: "forth" },
    "Forth without its locals": { tool: "find", input: "{: a b c :} b b * 4 a * c * -", dialect: "forth", trace: "on" },
    "Shortening a Forth file": { tool: "shorten", input: ": keep! ( x addr -- x )\n  swap dup rot ! ;\n: below? ( a b -- flag )\n  swap < ;", dialect: "forth" },
    "Operations as nodes": { tool: "wiring", input: "( a b -- (a+b)*(a-b) a*2 )", dialect: "forth" },
    "An EVM stack layout": { tool: "find", input: "[a, b, c] -> [c, sub(a, b), a]", dialect: "evm", trace: "on" },
    "Golfing cake in mlatu": { tool: "find", input: "cake", dialect: "mlatu-6", quote_cost: "2", opaque: "on" },
    "A loop in Underload": { tool: "reduce", input: "(:^):^", dialect: "underload" },
  },
};
