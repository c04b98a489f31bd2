// To find a page, pdf.js reads every page before it in the same list. Many books have one list of
// them all, and would take seconds to open.

/** @param {{Catalog: any}} internals see site/printed_parts.py */
export function findPagesDirectly({ Catalog }) {
  const { getPageDict } = Catalog.prototype;
  Catalog.prototype.getPageDict = async function (/** @type {number} */ index) {
    const list = this.toplevelPagesDict;
    const kids = await list.getAsync("Kids");
    if (Array.isArray(kids) && kids.length === list.getRaw("Count") && kids[index]?.num) {
      const page = await this.xref.fetchAsync(kids[index]);
      if (page?.getRaw?.("Type")?.name === "Page") return [page, kids[index]];
    }
    return getPageDict.call(this, index);
  };
}
