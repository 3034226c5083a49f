"""Expressions that read the HTML report in a browser."""

WAVE = """Object.fromEntries([...document.querySelectorAll("#wave tr")].map((row) =>
  [row.dataset.name, [...row.cells].slice(2, -1).flatMap((cell) => Array(cell.colSpan).fill(cell.title))]))"""
IS_IN_VIEW = """(selector) => {
  const shape = document.querySelector(selector), inner = shape.getBoundingClientRect();
  const frame = shape.closest(".viewport").getBoundingClientRect();
  return inner.left >= frame.left && inner.right <= frame.right
    && inner.top >= frame.top && inner.bottom <= frame.bottom;
}"""
SMALLEST_LABEL = """Math.min(...[...document.querySelectorAll("svg text")].filter((text) => text.getBBox().width)
  .map((text) => parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a))"""
OFF_SCREEN = """[...document.querySelectorAll("button, input, select, body > svg text, p")]
  .filter((each) => each.getBoundingClientRect().right > innerWidth || each.getBoundingClientRect().left < 0).length"""
# Whether nothing hides or clips the element, from its left end to its right.
IS_ON_TOP = """(shown) => {
  const { left, right, top, bottom } = shown.getBoundingClientRect();
  return [left + 2, right - 2].every((x) => shown.contains(document.elementFromPoint(x, (top + bottom) / 2)));
}"""
