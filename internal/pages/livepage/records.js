// The service's journal and fault recordings.

/**
 * @typedef {Record<"time" | "event", string> & Partial<Record<"signal" | "chamber" | "balise" | "state" | "aspect" | "telegram" | "input" | "position" | "file" | "reason", string>>} JournalEntry
 * @typedef {{stem: string, note: string}} Recording
 */

/**
 * Fills a list from the server, now and every few seconds. Returns a function that does it at once.
 * @template Item
 * @param {Element} list
 * @param {() => string} path
 * @param {(items: Item[]) => HTMLElement[]} draw
 */
function keepListed(list, path, draw) {
  let listed = "";
  const refresh = async () => {
    try {
      const text = await (await request(path())).text();
      if (text !== listed) list.replaceChildren(...draw(JSON.parse(text)));
      if (!list.firstChild) list.append(make("li", "muted", "None."));
      listed = text;
    } catch (error) {
      if (document.body.classList.contains("stale")) return; // the page says so already
      list.replaceChildren(make("li", "muted", `Cannot be read: ${error instanceof Error ? error.message : error}`));
      listed = "";
    }
  };
  refresh();
  setInterval(() => document.hidden || refresh(), 3000);
  return refresh;
}

/** @param {JournalEntry} entry */
function journalLine({ time, event, signal, chamber, balise, state, aspect, telegram, input, position, file, reason }) {
  const label = state ?? telegram ?? aspect ?? position ?? (input ? "in doubt" : event);
  return line(`${time.slice(0, 10)} ${time.slice(11, 22)}Z`, {
    subject: balise ? `balise ${balise}` : chamber ? `${signal} ${chamber}` : signal ? `signal ${signal}` : (input ?? ""),
    label: event === "restriction" && label !== "fallback" ? `held at ${label}` : label,
    tone: ["fallback", "FAULTY", "in doubt"].includes(label) ? "error" : event === "warning" ? "warning" : "quiet",
    reason: [file, reason].filter(Boolean).join(": "),
  });
}

/** @param {Recording} recording */
function recordingLine({ stem, note }) {
  const links = [".cfg", ".dat", ".hdr"].flatMap((extension) => [" ", Object.assign(make("a", "", extension), { href: `page/recordings/${stem}${extension}` })]);
  return make("li", "", make("code", "", stem), ...links, make("div", "muted", note));
}

function showRecords() {
  const journal = document.querySelector("#journal"), recordings = document.querySelector("#recordings");
  if (recordings) keepListed(recordings, () => "page/recordings", (/** @type {Recording[]} */ all) => all.map(recordingLine));
  if (!journal) return;
  let until = "", older = "";
  const refresh = keepListed(journal, () => `page/journal?${new URLSearchParams({ until })}`, (/** @type {JournalEntry[]} */ entries) => {
    // Entries of one moment may lie on both sides of a page's end, so the next page repeats that moment.
    older = entries.find(({ time }) => time !== entries[0].time)?.time ?? entries[0]?.time ?? until;
    return entries.map(journalLine).reverse();
  });
  /** @param {string} time */
  const turnTo = (time) => {
    until = time;
    need("#latest", HTMLElement).ariaPressed = String(!until);
    refresh();
  };
  need("#latest", HTMLElement).ariaPressed = "true";
  need("#latest", HTMLElement).addEventListener("click", () => turnTo(""));
  need("#older", HTMLElement).addEventListener("click", () => turnTo(older));
}
