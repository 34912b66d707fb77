// Sets the blocks that `printing/setting.py` writes. Every string is shown as it is; none is read as markup.
#let doc = json("document.json")
#let (ink, muted, rule) = ("ink", "muted", "line").map(name => rgb(doc.colours.at(name)))
#let accent = rgb("#0b4a8f")
#let shade = rgb("#eef1f5")
#let fill-of(tone) = rgb(doc.tones.at(tone, default: doc.tones.grey).at(0))
#let edge-of(tone) = rgb(doc.tones.at(tone, default: doc.tones.grey).at(1))

#set document(title: doc.name, author: doc.author)
// The font's contextual forms would turn a typed "->" into an arrow, and the x of "2x3" into a times sign.
#set text(font: doc.font, size: 9pt, fill: ink, lang: doc.language, features: (calt: 0), ligatures: false)
// Kerning would tuck a decimal point under its digit.
#set text(hyphenate: false, overhang: false, kerning: false)
#set par(leading: 0.55em, spacing: 0.9em, linebreaks: "simple")
#show regex("\b[0-9]\.?[0-9]{0,6}e-?[0-9]{1,3} /h\b"): box

#show heading: set text(fill: accent)
#show heading.where(level: 1): set text(size: 17pt)
#show heading.where(level: 1): set block(below: 14pt)
#show heading.where(level: 2): set text(size: 12pt)
#show heading.where(level: 2): set block(above: 20pt, below: 9pt)
#show outline.entry.where(level: 1): set block(above: 11pt)
#show outline.entry.where(level: 1): set text(weight: "bold")

#let marked(name) = if name != "" [#metadata(none)#label(name)]

#let run(item) = if type(item) == str { item } else {
  let (words, style, to, anchor) = item
  let shown = if style == "" { words } else if style == "bold" { text(weight: "bold", words) } else if style == "muted" {
    text(fill: muted, words)
  } else if style == "struck" { strike(text(fill: muted, words)) } else {
    highlight(fill: fill-of(style), extent: 1.5pt, radius: 2pt, top-edge: 0.95em, bottom-edge: -0.25em, words)
  }
  marked(anchor)
  if to in doc.anchors { link(label(to), text(fill: accent, shown)) } else { shown }
}

#let rich(items) = items.map(run).join()

#let header-of(item) = {
  let cell(body, ..more) = table.cell(fill: shade, ..more, text(weight: "bold", body))
  let groups = if item.groups.any(((name, span)) => name != "") {
    item.groups.map(((name, span)) => cell(name, colspan: span, align: center, stroke: if name == "" { (bottom: none) } else { (:) }))
  } else { () }
  if item.headings.len() > 0 { (table.header(..groups, ..item.headings.map(one => cell(rich(one)))),) } else { () }
}

#let grid-of(item) = {
  set text(size: item.size * 1pt)
  let (facts, matrix) = (item.kind == "facts", item.kind == "matrix")
  let cells = for (y, row) in item.rows.enumerate() {
    for (x, cell) in row.enumerate() {
      let body = if facts and x == 0 { text(fill: muted, rich(cell)) } else { rich(cell) }
      let tone = if matrix { item.tones.at(str(y) + " " + str(x), default: none) }
      (table.cell(breakable: item.long.at(y), fill: if tone != none { fill-of(tone) }, body),)
    }
  }
  block(above: 8pt, below: 9pt, breakable: not item.whole, table(
    columns: item.widths.map(width => width * 1pt),
    inset: (x: 4pt, y: if facts { 3.5pt } else { 4.5pt }),
    stroke: if facts { (x: none, y: 0.4pt + rule) } else if matrix { 1.5pt + white } else { 0.4pt + rule.darken(10%) },
    align: (x, y) => if matrix { horizon + if x > 0 { center } else { left } } else if item.numeric.at(x) { right } else { left },
    ..header-of(item),
    ..cells,
  ))
}

#let set-block(item, listed, first) = if item.is == "heading" {
  if item.new_page and not first { pagebreak(weak: true) }
  if item.level == 2 {
    let title = heading(level: 2, outlined: listed, bookmarked: true, rich(item.content))
    if item.anchor == "" { title } else [#title#label(item.anchor)]
  } else {
    block(sticky: true, above: 14pt, below: 7pt, marked(item.anchor) + text(size: 9.5pt, weight: "bold", rich(item.content)))
  }
} else if item.is == "paragraph" {
  block(sticky: item.leads, above: 8pt, below: 8pt, par(rich(item.content)))
} else if item.is == "notice" {
  let edge = (left: 2pt + edge-of(item.tone))
  block(width: 100%, above: 7pt, below: 7pt, inset: (x: 8pt, y: 6pt), fill: fill-of(item.tone), stroke: edge, rich(item.content))
} else if item.is == "table" {
  grid-of(item)
} else {
  block(breakable: false, width: 100%, above: 10pt, below: 12pt, align(center, {
    image(bytes(item.svg), format: "svg", width: item.width * 1pt)
    block(above: 6pt, text(size: 7.5pt, fill: muted, rich(item.caption)))
  }))
}

#let set-blocks(blocks, listed: false) = for (place, item) in blocks.enumerate() { set-block(item, listed, place == 0) }

#let edge(left, right) = text(size: 7pt, fill: muted, grid(columns: (1fr, auto), column-gutter: 12pt, left, right))
#set page(
  paper: "a4",
  margin: (x: 51pt, top: 56pt, bottom: 50pt),
  header: edge(doc.header, doc.kind),
  footer: edge(doc.footer, context counter(page).display("1 / 1", both: true)),
)

#if doc.cover {
  page(header: none, footer: none, {
    v(90pt)
    text(size: 15pt, fill: accent, weight: "bold", doc.kind)
    block(above: 16pt, below: 18pt, text(size: 26pt, weight: "bold", rich(doc.title)))
    line(length: 100%, stroke: 2pt + accent)
    v(24pt)
    set-blocks(doc.front)
  })
  outline(title: doc.contents, depth: 2)
} else {
  text(size: 11pt, fill: accent, weight: "bold", doc.kind)
  block(above: 10pt, below: 14pt, text(size: 17pt, weight: "bold", rich(doc.title)))
  set-blocks(doc.front)
}

#set heading(numbering: if doc.cover { "1.1" })
#for (place, chapter) in doc.chapters.enumerate() {
  if not doc.cover {
    // The first chapter is the document's body, which has its heading already.
    if place > 0 { heading(level: 2, chapter.title) }
    set-blocks(chapter.blocks)
    continue
  }
  let margin = if chapter.landscape { (x: 42pt, top: 50pt, bottom: 44pt) } else { (x: 51pt, top: 56pt, bottom: 50pt) }
  page(flipped: chapter.landscape, margin: margin, header: edge(doc.header, chapter.title), {
    heading(chapter.title)
    set-blocks(chapter.blocks, listed: chapter.listed)
  })
}
