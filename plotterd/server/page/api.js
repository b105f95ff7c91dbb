// Talking to the daemon.

export const RETRY_MS = 1000;
const SILENCE_MS = 25000; // the daemon says something every 10 s
const DOWNLOAD_KEPT_MS = 60000;

export class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

export function keepToken(token) {
  localStorage.setItem("token", token.replace(/^.*token=/, "").replace(/[^\w-]/g, ""));
}

async function request(method, path, body, signal) {
  const headers = {};
  const token = localStorage.getItem("token");
  if (token) headers.Authorization = `Bearer ${token}`;
  if (body !== undefined && !(body instanceof Blob || body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  const response = await fetch(`api/${path}`, { method, headers, body, signal }).catch((error) => {
    throw signal?.aborted ? error : new Refusal("The daemon is not answering.", 0);
  });
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({}));
  throw new Refusal(refusal.error ?? `The daemon refused that (${response.status}).`, response.status);
}

export async function call(method, path, body, signal) {
  const response = await request(method, path, body, signal);
  return response.status === 204 ? null : response.json();
}

export async function bytes(method, path, body, signal) {
  return (await request(method, path, body, signal)).arrayBuffer();
}

export async function download(path) {
  const response = await request("GET", path);
  const disposition = response.headers.get("Content-Disposition");
  const [, encodedName, plainName] = disposition.match(/\*=utf-8''(.+)|="(.+)"/);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = plainName ?? decodeURIComponent(encodedName);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_KEPT_MS);
}

/**
 * Follows the daemon's events for good. EventSource cannot send a token, so the stream is read here.
 * A hidden tab lets go of it, since a browser allows a site only six connections.
 */
export async function follow({ onEvent, onLink }) {
  while (true) {
    while (document.hidden) {
      await new Promise((wake) => document.addEventListener("visibilitychange", wake, { once: true }));
    }
    const stop = new AbortController();
    document.addEventListener("visibilitychange", () => stop.abort(), { signal: stop.signal });
    const fault = await readEvents(stop, onEvent, onLink).catch((error) => error);
    stop.abort();
    if (document.hidden) continue;
    onLink(false, fault);
    await new Promise((wake) => setTimeout(wake, RETRY_MS));
  }
}

async function readEvents(stop, onEvent, onLink) {
  let silence = setTimeout(() => stop.abort(), SILENCE_MS);
  const response = await request("GET", "events", undefined, stop.signal);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  onLink(true);
  let rest = ""; // of an event that is not yet whole
  while (true) {
    const { value, done } = await reader.read();
    clearTimeout(silence);
    if (done) return;
    silence = setTimeout(() => stop.abort(), SILENCE_MS);
    const blocks = (rest + value).split("\n\n");
    rest = blocks.pop();
    for (const block of blocks) {
      const event = block.match(/^event: (\w+)\ndata: (.*)$/s);
      if (event) onEvent(event[1], JSON.parse(event[2]));
    }
  }
}
