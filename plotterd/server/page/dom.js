// Making elements. Text only ever enters the page as text nodes, so no name or message can become markup.

export const $ = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Leaves the same text alone, or a screen reader would say it again. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function setLines(list, lines) {
  list.replaceChildren(...lines.map((line) => make("li", {}, line)));
}

/** One child for each key, kept between calls so that it keeps the focus. */
export function keepChildren(parent, keys, create) {
  const kept = new Map([...parent.children].map((child) => [child.dataset.key, child]));
  for (const [key, child] of kept) if (!keys.includes(key)) child.remove();
  return keys.map((key, index) => {
    const child = kept.get(key) ?? create(key);
    child.dataset.key = key;
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index]);
    return child;
  });
}

/** Does some work, and shows what went wrong in `place`. */
export async function attempt(place, work) {
  place.textContent = "";
  try {
    await work();
  } catch (error) {
    place.textContent = error.message;
  }
}
