// solc, a real EVM and the catcomb binary, for the tests of the dialect `evm`.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";

import { Common, Hardfork, Mainnet } from "@ethereumjs/common";
import { createEVM } from "@ethereumjs/evm";
import { bytesToHex, createAccount, createAddressFromBigInt, hexToBytes } from "@ethereumjs/util";
import solc from "solc";

import { BINARY } from "./playground.js";

const require = createRequire(import.meta.url);
const GAS = 30_000_000n;
const BLOCK = {
  header: {
    number: 1n,
    coinbase: createAddressFromBigInt(1n),
    timestamp: 1n,
    difficulty: 0n,
    prevRandao: new Uint8Array(32),
    gasLimit: GAS,
    baseFeePerGas: 7n,
    getBlobGasPrice: () => 1n,
  },
};

export function catcomb(args, input = "") {
  const { status, stdout, stderr } = spawnSync(BINARY, args, { input, encoding: "utf8", maxBuffer: 1 << 28 });
  return { status, stdout, stderr };
}

function run(input) {
  const read = (path) => ({ contents: readFileSync(require.resolve(path), "utf8") });
  const output = JSON.parse(solc.compile(JSON.stringify(input), { import: read }));
  const errors = (output.errors ?? []).filter(({ severity }) => severity === "error");
  if (errors.length > 0) throw new Error(errors.map(({ formattedMessage }) => formattedMessage).join("\n"));
  return output.contracts;
}

/** The assembly, the bytecode and the selectors of the contract `name`. */
export function compile(content, name, settings) {
  const outputSelection = { "main.sol": { [name]: ["evm.legacyAssembly", "evm.bytecode.object", "evm.methodIdentifiers"] } };
  const input = { language: "Solidity", sources: { "main.sol": { content } }, settings: { evmVersion: "prague", outputSelection, ...settings } };
  return run(input)["main.sol"][name].evm;
}

/** The bytecode that solc makes of assembly JSON. */
export function assemble(assemblyJson) {
  const settings = { evmVersion: "prague", experimental: true, outputSelection: { "*": { "": ["evm.bytecode.object"] } } };
  return run({ language: "EVMAssembly", sources: { main: { assemblyJson } }, settings }).main[""].evm.bytecode.object;
}

/** Runs a shell script in `folder`, with `catcomb` and `solc --standard-json` as its commands. */
export function shell(script, folder) {
  const standardJson = `const { readFileSync } = require("node:fs");
    const read = (path) => ({ contents: readFileSync(path, "utf8") });
    console.log(require(process.env.SOLC).compile(readFileSync(0, "utf8"), { import: read }));`;
  const commands = `catcomb() { "$CATCOMB" "$@"; }
    solc() { [ "$*" = --standard-json ] && "$NODE" -e "$STANDARD_JSON"; }`;
  const env = { ...process.env, CATCOMB: resolve(BINARY), NODE: process.execPath, SOLC: require.resolve("solc"), STANDARD_JSON: standardJson };
  return spawnSync("bash", ["-eo", "pipefail", "-c", `${commands}\n${script}`], { cwd: folder, env, encoding: "utf8" });
}

export const address = (number) => createAddressFromBigInt(BigInt(number));

/** A chain of its own, which notes every step and all that is stored. */
export async function world(hardfork = Hardfork.Prague) {
  const evm = await createEVM({ common: new Common({ chain: Mainnet, hardfork }) });
  const storage = new Map();
  let steps = [];
  evm.events.on("step", ({ opcode, stack, gasLeft, address: owner, depth }) => {
    if (depth === 0) steps.push({ name: opcode.name, height: stack.length, gasLeft });
    if (opcode.name === "SSTORE" && stack.length > 1) storage.set(`${owner} ${stack.at(-1)}`, { owner, key: stack.at(-1) });
  });
  const stored = async () => {
    const slots = {};
    for (const [name, { owner, key }] of storage) {
      slots[name] = bytesToHex(await evm.stateManager.getStorage(owner, hexToBytes(`0x${key.toString(16).padStart(64, "0")}`)));
    }
    return slots;
  };
  const outcome = async ({ execResult, createdAddress }) => ({
    created: createdAddress,
    gas: execResult.executionGasUsed,
    steps,
    state: execResult.runState,
    seen: {
      error: execResult.exceptionError?.error,
      returned: createdAddress ? "" : bytesToHex(execResult.returnValue),
      logs: (execResult.logs ?? []).map(([from, topics, data]) => [from, ...topics, data].map(bytesToHex)),
      storage: await stored(),
    },
  });
  const send = async (from, to, data, gasLimit = GAS) => {
    steps = [];
    return outcome(await evm.runCall({ caller: from, origin: from, to, data: hexToBytes(`0x${data}`), gasLimit, block: BLOCK }));
  };
  return {
    send,
    /** Runs `code` as that of a contract. */
    async execute(code, data = "", gasLimit = GAS) {
      await evm.stateManager.putAccount(address(0xc0de), createAccount({}));
      await evm.stateManager.putCode(address(0xc0de), hexToBytes(`0x${code}`));
      return send(address(0xa11ce), address(0xc0de), data, gasLimit);
    },
  };
}

/** Numbers below a bound, the same ones on every run. */
export function random(seed) {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}
