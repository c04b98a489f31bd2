// What can be told from files' names.

/** As a person would sort them: page 2 comes before page 10. */
export const byName = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" }).compare;

/** @param {string} name a file's */
export function titleOfFile(name) {
  return name.replace(/(?<=.)\.[^.]*$/, "").replaceAll("_", " ");
}
