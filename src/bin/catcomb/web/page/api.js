// Talking to the server.

/**
 * @typedef {[kind: string, text?: string, variable?: string]} Token
 * @typedef {{ text: string, tokens: Token[], rule?: string, redex?: [number, number] }} Frame
 * @typedef {{ frames: Frame[], whole: boolean }} Steps
 * @typedef {{ size: number, nodes: number, rate: number, remaining: number | null,
 *   best: string | null, best_size: number | null }} Progress
 * @typedef {{ job?: number, steps?: Steps, progress?: Progress, warning?: string, note?: string,
 *   result?: unknown, error?: { kind: string }, text?: string }} Event
 * @typedef {{ dialect: string, dialects: { name: string, base: string }[], bases: string[] }} Choices
 */

/**
 * @param {string} path
 * @param {unknown} body
 * @param {AbortSignal} [signal]
 */
async function post(path, body, signal) {
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body), signal };
  const response = await fetch(path, request).catch(() => {
    throw new Error("the server does not answer; is `catcomb serve` still running?");
  });
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

/**
 * The events of a question, as they happen. Aborting `signal` ends the server's work on it.
 * @param {Record<string, string | boolean>} question
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<Event>}
 */
export async function* ask(question, signal) {
  const { body } = await post("run", question, signal);
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let partial = "";
  for (let chunk = await reader?.read(); chunk?.value !== undefined; chunk = await reader?.read()) {
    const lines = chunk.value.split("\n");
    lines[0] = partial + lines[0];
    partial = lines.pop() ?? "";
    for (const line of lines) {
      /** @type {Event} */
      const event = JSON.parse(line);
      signal.throwIfAborted();
      yield event;
      if (event.result || event.error) return;
    }
  }
  throw new Error("the server stopped before it had an answer");
}

/**
 * Asks a job to answer with what it knows so far.
 * @param {number} job
 */
export function stop(job) {
  return post("stop", job);
}

/** @returns {Promise<Choices>} */
export async function choices() {
  return (await fetch("choices")).json();
}
