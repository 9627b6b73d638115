// Reads what a library promises off its rustdoc pages: one line for each thing that a program can rely on.
// cargo-semver-checks cannot do this job. As of 0.51 it does not compare the types of fields and
// parameters, and it passes over hidden items.

import { readFileSync } from "node:fs";
import { join } from "node:path";

const ENTITIES = { lt: "<", gt: ">", amp: "&", quot: '"', "#39": "'" };
/** Marks that the compiler puts on types, and that no program on stable Rust can name. */
const UNSTABLE_TRAIT = /^impl\S* (StructuralPartialEq|Freeze|UnsafeUnpin) for /;

function text(html) {
  const plain = html.replace(/<summary.*?<\/summary>/gs, "").replace(/<[^>]*>/g, "");
  return plain.replace(/&(lt|gt|amp|quot|#39);/g, (_, name) => ENTITIES[name]).replace(/\s+/g, " ").trim();
}

/** A signature without what callers cannot see: its layout, and the names of its parameters. */
function signature(code) {
  const tight = code.replace(/\( /g, "(").replace(/, \)/g, ")");
  return /\bfn /.test(tight) ? tight.replace(/(\(|, )(mut )?[a-z_]\w*: /g, "$1") : tight;
}

function promises(page) {
  // Blanket implementations follow from the others.
  const own = page.split('id="blanket-implementations"')[0];
  const all = (pattern) => [...own.matchAll(pattern)].map((match) => signature(text(match[1])));
  const [declaration = ""] = all(/<pre class="rust item-decl">(.*?)<\/pre>/gs);
  // A type that programs can build or match whole must not even gain a field or a variant.
  const mayGrow = /^#\[non_exhaustive\]|private fields/.test(declaration);
  return [
    mayGrow ? declaration.match(/pub (struct|enum) [^{(;]*/)[0].trim() : declaration,
    ...all(/<h[34] class="code-header">(.*?)<\/h[34]>/gs),
    ...all(/<span id="(?:structfield|variant)\.[^>]*>.*?<code>(.*?)<\/code>/gs),
    // A variant that can be matched whole must not gain a field either.
    ...(declaration.match(/(?<!#\[non_exhaustive\] ?)\b\w+ \{[^{}]*\},/g) ?? []),
    // To lack a trait is no promise, and the methods of a trait follow from having it.
  ].filter((line) => !/^(impl(<.*>)? !|(unsafe )?fn )/.test(line) && !UNSTABLE_TRAIT.test(line));
}

/** Every public item's declaration, fields, variants, methods and traits, each with its page's name. */
export function signatures(folder) {
  const read = (name) => readFileSync(join(folder, name), "utf8");
  const pages = [...read("all.html").matchAll(/<li><a href="([^"#]+\.html)"/g)].map((match) => match[1]);
  return new Set(pages.flatMap((name) => promises(read(name)).map((line) => `${name.replace(".html", "")}: ${line}`)));
}
