// Holds the dialect `evm` against solc and a real EVM.

import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";

import { address, assemble, catcomb, compile, random, shell, world } from "./evm.js";

const folder = mkdtempSync(join(tmpdir(), "catcomb-"));
after(() => rmSync(folder, { recursive: true }));

function ask(...args) {
  return JSON.parse(catcomb([...args, "--dialect=evm", "--json"]).stdout);
}

function shorten(text) {
  const path = join(folder, "shortened");
  const { status, stderr } = catcomb(["shorten", "--dialect=evm", "--max-nodes=5000", "--output", path], text);
  assert.equal(status, 0, stderr);
  return readFileSync(path, "utf8");
}

const word = (value) => BigInt.asUintN(256, BigInt(value)).toString(16).padStart(64, "0");

// It has immutables, strings, mappings, events, custom errors and a call to a precompile.
const TOKEN = `
  // SPDX-License-Identifier: MIT
  pragma solidity ^0.8.24;
  import "@openzeppelin/contracts/access/Ownable.sol";
  import "@openzeppelin/contracts/token/ERC20/extensions/ERC20Burnable.sol";
  import "@openzeppelin/contracts/token/ERC20/extensions/ERC20Permit.sol";
  contract Token is ERC20Burnable, ERC20Permit, Ownable {
    constructor() ERC20("Token", "TKN") ERC20Permit("Token") Ownable(msg.sender) { _mint(msg.sender, 1000); }
    function mint(address to, uint256 amount) external onlyOwner { _mint(to, amount); }
  }`;

for (const [name, settings] of Object.entries({
  "not optimised": {},
  optimised: { optimizer: { enabled: true } },
  "by way of Yul": { optimizer: { enabled: true }, viaIR: true },
})) {
  test(`a shortened token behaves as the compiled one, ${name}`, async () => {
    const { legacyAssembly, bytecode, methodIdentifiers } = compile(TOKEN, "Token", settings);
    assert.equal(assemble(legacyAssembly), bytecode.object);
    const shorter = assemble(JSON.parse(shorten(JSON.stringify(legacyAssembly))));
    assert.ok(shorter.length < bytecode.object.length);

    const people = [0xa, 0xb, 0xc].map((digit) => 0x1000 + digit);
    const worlds = [await world(), await world()];
    const deployed = await Promise.all([bytecode.object, shorter].map((code, at) => worlds[at].send(address(people[0]), undefined, code)));
    assert.deepEqual(deployed[1].seen, deployed[0].seen);
    const [below, methods] = [random(1), Object.entries(methodIdentifiers)];
    const counts = { reverted: 0, logged: 0 };
    for (let turn = 0; turn < 300; turn += 1) {
      const [signature, selector] = methods[below(methods.length)];
      const types = signature.slice(signature.indexOf("(") + 1, -1).split(",").filter(Boolean);
      const value = (type) => (type === "address" ? [...people, 0][below(4)] : type === "uint8" ? 27 : [below(50), below(400), -1][below(3)]);
      const data = selector + types.map((type) => word(value(type))).join("");
      const [from, sent] = [address(people[below(2) * below(3)]), below(20) === 0 ? data.slice(0, -2) : data];
      const [old, now] = await Promise.all(worlds.map((chain, at) => chain.send(from, deployed[at].created, sent)));
      assert.deepEqual(now.seen, old.seen, signature);
      assert.ok(now.gas <= old.gas, signature);
      counts.reverted += old.seen.error === undefined ? 0 : 1;
      counts.logged += old.seen.logs.length;
    }
    assert.ok(counts.reverted >= 20 && counts.logged >= 20, JSON.stringify(counts));
  });
}

test("the documented recipe works as typed, and keeps a build for Paris free of PUSH0", async () => {
  const page = readFileSync(new URL("../docs/reference/evm.md", import.meta.url), "utf8");
  const [input, recipe] = ["json", "sh"].map((language) => page.split(`\`\`\`${language}\n`)[1].split("```")[0]);
  const content = `pragma solidity ^0.8.20;
    contract Token {
      mapping(address => uint256) public balanceOf;
      constructor() { balanceOf[msg.sender] = 1000; }
      function transfer(address to, uint256 amount) external { balanceOf[msg.sender] -= amount; balanceOf[to] += amount; }
    }`;
  writeFileSync(join(folder, "input.json"), input);
  writeFileSync(join(folder, "Token.sol"), content);
  const { status, stderr } = shell(recipe, folder);
  assert.equal(status, 0, stderr);
  assert.doesNotMatch(stderr, /warning/);

  const { settings } = JSON.parse(input);
  assert.equal(settings.evmVersion, "paris");
  const { bytecode, methodIdentifiers } = compile(content, "Token", settings);
  const shorter = readFileSync(join(folder, "Token.bin"), "utf8").trim();
  assert.ok(shorter.length < bytecode.object.length);
  // The import itself changes nothing, so it undoes none of the saving.
  assert.equal(shell(recipe.replace(/^catcomb .*/m, ""), folder).status, 0);
  const withoutMetadata = (code) => code.split("a2646970667358")[0];
  assert.equal(withoutMetadata(readFileSync(join(folder, "Token.bin"), "utf8")), withoutMetadata(bytecode.object));
  const paris = await world("paris");
  const { created, seen } = await paris.send(address(0x100a), undefined, shorter);
  assert.equal(seen.error, undefined);
  const call = async (method, ...values) => (await paris.send(address(0x100a), created, methodIdentifiers[method] + values.map(word).join(""))).seen;
  assert.equal((await call("transfer(address,uint256)", 0x100b, 300)).error, undefined);
  assert.equal((await call("balanceOf(address)", 0x100a)).returned, `0x${word(700)}`);
  // This chain does refuse a build for a later fork.
  assert.equal((await paris.send(address(0x100a), undefined, compile(content, "Token", {}).bytecode.object)).seen.error, "invalid opcode");
});

const PURE = "ADD SUB MUL DIV SDIV MOD SMOD LT GT SLT SGT EQ AND OR XOR NOT ISZERO SHL SHR SAR BYTE".split(" ");
const ACCESSES = "MLOAD MSTORE MSTORE MSTORE8 SLOAD SSTORE TLOAD TSTORE CALLDATALOAD".split(" ");
/** Words at these offsets overlap. */
const OFFSETS = [0, 1, 31, 32, 33, 64];

function block(below, choices) {
  const pick = (items) => items[below(items.length)];
  const shuffle = () => pick([`DUP${1 + below(5)}`, `SWAP${1 + below(4)}`, `SWAP${1 + below(2)}`, "POP"]);
  const phrases = {
    shuffle,
    constant: () => pick(["PUSH0", `PUSH1 ${pick(OFFSETS)}`, "PUSH3 0x010203"]),
    pure: () => pick(PURE),
    // Any item will do for an address once it is small.
    access: () => `${pick(["PUSH1 0x21 AND", `PUSH1 ${pick(OFFSETS)}`])} ${pick(ACCESSES)}`,
    range: () => `PUSH1 0x22 PUSH1 ${pick(OFFSETS)} ${pick(["KECCAK256", "PUSH1 0x1f MCOPY", "PUSH1 0x02 CALLDATACOPY", "LOG1", "POP POP MSIZE"])}`,
  };
  return Array.from({ length: 5 + below(9) }, () => phrases[pick(choices)]()).join(" ");
}

const known = new Map();
const bytes = (code) => ask("compile", code).bytecode.slice(2);

/** The bytes of just these instructions, which `compile` would shorten if they came together. */
function literally(code) {
  const one = (instruction) => known.get(instruction) ?? known.set(instruction, bytes(instruction)).get(instruction);
  return (code.match(/PUSH[1-9]\d* \w+|\w+/g) ?? []).map(one).join("");
}

test("random blocks do the same once shortened, with addresses that alias", async () => {
  const below = random(2);
  // Memory and transient storage end up on the stack, where they can be seen.
  const dump = literally([0, 1, 31, 32, 33, 64, 96].map((at) => `PUSH1 ${at} MLOAD PUSH1 ${at} TLOAD`).join(" "));
  let changed = 0;
  for (let turn = 0; turn < 120; turn += 1) {
    const code = block(below, ["shuffle", "shuffle", "shuffle", "shuffle", "constant", "pure", "access", "access", "range"]);
    const found = ask("find", code, "--max-nodes=5000", `--measure=${["bytes", "gas", "length"][turn % 3]}`).bytecode[0].slice(2);
    const versions = [literally(code), literally(shorten(code)), found];
    changed += versions[1] === versions[0] ? 0 : 1;
    assert.ok(versions[1].length <= versions[0].length, code);
    for (let trial = 0; trial < 3; trial += 1) {
      const inputs = Array.from({ length: 40 }, () => `7f${word([OFFSETS[below(6)], -below(1000), below(1 << 30)][below(3)])}`).join("");
      const run = async (version) => (await world()).execute(inputs + version + dump, word(0x0102030405) + word(-7));
      const [old, shortened, other] = await Promise.all(versions.map(run));
      assert.equal(old.seen.error, undefined, code);
      for (const now of [shortened, other]) {
        assert.deepEqual([now.seen, now.state.stack.getStack()], [old.seen, old.state.stack.getStack()], code);
      }
      assert.ok(shortened.gas <= old.gas, code);
    }
  }
  assert.ok(changed >= 60);
});

test("gas that was enough for SSTORE's check is still enough", async () => {
  for (const after of ["BALANCE", "EXTCODESIZE", "MLOAD", "BLOCKHASH", "NOT"]) {
    // The slot is warm and does not change, so the store costs far less than it asks to be left.
    const [start, code] = [literally("PUSH0 SLOAD PUSH2 0x1234"), `SWAP1 PUSH0 SSTORE ${after} DUP1 POP`];
    const fails = async (version, gas) => (await (await world()).execute(start + literally(version), "", BigInt(gas))).seen.error !== undefined;
    let [low, enough] = [0, 10_000];
    while (enough - low > 1) {
      const middle = (low + enough) >> 1;
      [low, enough] = (await fails(code, middle)) ? [middle, enough] : [low, middle];
    }
    assert.ok(await fails(`${after} SWAP1 PUSH0 SSTORE`, enough), after);
    assert.notEqual(shorten(code), code);
    assert.equal(await fails(shorten(code), enough), false, after);
  }
});

test("`equal` computes as the EVM does", async () => {
  const below = random(3);
  for (const name of [...PURE, "ADDMOD", "MULMOD", "EXP"]) {
    const values = name.endsWith("DMOD") || name.endsWith("LMOD") || name === "EXP" ? [0, 3, 31, 300] : [0, 3, 31, 300, -1, -20, -(2n ** 255n)];
    const calls = Array.from({ length: 12 }, () => [0, 1, 2].map(() => `7f${word(values[below(values.length)])}`).join("") + bytes(name)).join("");
    const { state } = await (await world()).execute(calls);
    assert.equal(ask("equal", calls, state.stack.getStack().map((value) => `7f${word(value)}`).join("")).verdict, "equal", name);
  }
});

test("every byte has the name, the arity and the least gas that it has in the EVM", async () => {
  for (let byte = 0; byte < 256; byte += 1) {
    const instruction = byte.toString(16).padStart(2, "0") + "00".repeat(byte >= 0x60 && byte < 0x80 ? byte - 0x5f : 0);
    const found = ask("find", instruction, "--measure=gas", "--trace");
    const run = async (code) => (await world()).execute(code);
    // The second time, whatever it touches is warm. A jump needs a target.
    const isJump = byte === 0x56;
    const { steps, seen, gas } = await run(isJump ? "6003565b" : `${"5f".repeat(40)}${instruction}${"5f".repeat(8)}${instruction}5b`);
    const first = isJump ? 1 : 40;
    if (steps[first].name === "INVALID" && byte !== 0xfe) {
      assert.match(found.error, /no instruction has this byte/, instruction);
      continue;
    }
    const name = found.programs[0].split(" ")[0];
    assert.equal(name, steps[first].name);
    const [takes, leaves] = [0, 1].map((at) => found.traces[0][at].stack.match(/(?<=\[|, )[^\]]/g)?.length ?? 0);
    const underflows = async (height) => (await run("5f".repeat(height) + instruction)).seen.error === "stack underflow";
    assert.ok(!(await underflows(takes)) && (takes === 0 || (await underflows(takes - 1))), name);
    if (steps.length > first + 1) {
      assert.equal(steps[first + 1].height - steps[first].height, leaves - takes, name);
      const costs = [first, steps.length - 2].map((at) => Number(steps[at].gasLeft - steps[at + 1].gasLeft));
      assert.equal(found.size, Math.min(...costs), name);
    } else if (seen.error !== "invalid opcode") {
      assert.ok(leaves === 0 && BigInt(found.size) <= gas - 80n + 1n, name);
    }
  }
});
