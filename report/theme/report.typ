// The PDF's layout: a pandoc template, used by Quarto and by the built-in engine.
#let ink = rgb("#1c2630")
#let accent = rgb("#0b4f7c")
#let muted = rgb("#5b6770")
#let sans = "Source Sans Pro"
#let horizontalrule = line(length: 100%, stroke: 0.5pt + muted)
#let equation-numbering = "(1)" // Quarto 1.9 and later number equations with it.
#let chapter-start() = none // Release 0.1's sources call it.
#let unit(body) = linebreak() + box(text(size: 7.2pt, weight: "regular", body))
#let notice(body) = block(
  width: 100%,
  inset: (left: 9pt, right: 6pt, y: 6pt),
  fill: rgb("#fbf6ee"),
  stroke: (left: 2pt + rgb("#b8860b")),
  text(font: sans, size: 9pt, { set par(justify: false, spacing: 0.8em); body }),
)

#let day = ($for(study.day)$$study.day$, $endfor$)
#set document(title: [$study.title$], date: datetime(year: day.at(0), month: day.at(1), day: day.at(2)))
#set text(font: ("Libertinus Serif", "New Computer Modern Math"), size: 10.5pt, fill: ink, lang: "en", region: "GB")
#set par(justify: true, leading: 0.62em, spacing: 1.05em)
#set list(indent: 0.4em, spacing: 0.75em)
#set page(paper: "a4", margin: (x: 2.5cm, top: 2.6cm, bottom: 2.4cm))
#show link: set text(fill: accent)
#show ref: set text(fill: accent)
#show raw: set text(size: 1.02em)

#set heading(numbering: "1.1")
#show heading: set text(font: sans, weight: "semibold", fill: accent, hyphenate: false)
#show heading: set par(justify: false)
#show heading.where(level: 1): set text(size: 19pt)
#show heading.where(level: 1): set block(above: 2em, below: 0.9em)
#show heading.where(level: 2): set text(size: 13pt)
#show heading.where(level: 2): set block(above: 1.6em, below: 0.8em)
#show heading.where(level: 3): set text(size: 11pt, fill: ink)

#set table(
  inset: (x: 4pt, y: 3.2pt),
  stroke: (_, y) => (top: if y == 0 { 0.7pt + ink } else { none }, bottom: 0.3pt + rgb("#d3d8dc")),
)
#set table.hline(stroke: 0.5pt + ink)
#show table: set text(font: (sans, "Libertinus Serif"), size: 8.8pt, number-width: "tabular", hyphenate: false)
#show table: set par(justify: false, leading: 0.45em)
#show table.cell: it => if it.x > 0 and it.align == left { pad(left: 5pt, it) } else { it }
#show table.cell.where(y: 0): set text(weight: "semibold")
#show table.cell.where(y: 0): it => align(bottom, it)
#show figure.where(kind: table, caption: none): set figure(numbering: none)
#show figure.where(kind: table): set figure.caption(position: top)
#show figure.caption: it => block(width: 100%, sticky: it.position == top, align(left, {
  set text(font: (sans, "Libertinus Serif"), size: 9pt)
  set par(justify: false, leading: 0.5em)
  text(weight: "semibold", fill: accent)[#it.supplement #context it.counter.display(it.numbering).]
  [ ]
  it.body
}))
// A table may break across pages, unless report.lua finds it short.
#show figure: set block(breakable: true)
#show figure: it => block(above: 1.5em, below: 1.5em, breakable: it.kind not in (image, "quarto-float-fig"), it)
#show <whole>: it => block(width: 100%, above: 1.5em, below: 1.5em, breakable: false, it)
#show <error>: set text(size: 0.85em, weight: "regular", fill: muted)
#show <noted>: it => block(width: 100%, above: 1.5em, below: 0pt, sticky: true, it)
#show <note>: it => block(width: 100%, above: 0.6em, below: 1.5em, {
  set text(font: (sans, "Libertinus Serif"), size: 8.3pt, fill: muted)
  set par(justify: false, leading: 0.5em)
  it
})
#show <key-figures>: set grid(column-gutter: 1em, row-gutter: 0.7em)
#show <key-figures>: it => block(above: 1.4em, below: 1.4em, breakable: false, {
  set text(font: (sans, "Libertinus Serif"), hyphenate: false)
  set par(justify: false, leading: 0.45em)
  it
})
#show <key-label>: it => align(bottom, text(size: 9pt, fill: muted, it))
#show <key-figure>: set text(size: 16pt, weight: "semibold", fill: accent)

#page(margin: (x: 3cm, y: 3.4cm), {
  set text(font: (sans, "Libertinus Serif"), hyphenate: false)
  set par(justify: false)
$if(study.logo)$
  image("$study.logo$", height: 1.8cm, alt: "Logo")
$endif$
  v(1fr)
$if(study.firm)$
  text(size: 14pt, fill: muted)[$study.firm$]
  v(0.2em)
$endif$
  text(size: 29pt, weight: "semibold", fill: accent, par(leading: 0.4em)[$study.title$])
  v(-0.6em)
  line(length: 100%, stroke: 1.2pt + accent)
$if(study.draft)$
  text(size: 15pt, weight: "semibold", fill: rgb("#a8410a"))[Draft: not fit for filing]
$endif$
  v(1em)
  set text(size: 11.5pt)
  let entry(name, value) = (text(fill: muted, name), value)
  grid(
    columns: (3.4cm, 1fr),
    row-gutter: 0.9em,
    ..entry("Valuation date", [$study.valuation_date$]),
    ..entry("Version", [$study.version$]),
    ..entry("Run", [$study.run_id$]),
$if(study.authors)$
    ..entry("Prepared by", [$study.authors$]),
$endif$
$if(study.reviewers)$
    ..entry("Reviewed by", [$study.reviewers$]),
$endif$
  )
  v(2fr)
  text(size: 9pt, fill: muted)[Made with longevity-report $study.software$]
})

#set page(
  header: context {
    set text(font: (sans, "Libertinus Serif"), size: 8.5pt, fill: muted)
    let chapters = query(heading.where(level: 1))
    let before = chapters.filter(chapter => chapter.location().page() <= here().page())
    if before.len() > 0 and before.last().location().page() < here().page() { before.last().body }
    h(1fr)
$if(study.draft)$
    text(weight: "semibold", fill: rgb("#a8410a"))[Draft]
$endif$
  },
  footer: context {
    set text(font: (sans, "Libertinus Serif"), size: 8.5pt, fill: muted)
    [Version $study.version$ · run $study.run_id$]
    h(1fr)
    [#counter(page).display() of #counter(page).final().first()]
  },
  numbering: "1",
)

#{
  heading(numbering: none, outlined: false)[Contents]
  set text(font: sans, size: 9.3pt)
  set par(justify: false)
  show outline.entry.where(level: 1): set text(weight: "semibold")
  show outline.entry.where(level: 1): set block(above: 1em)
  set outline.entry(fill: repeat(gap: 0.25em, text(fill: muted, weight: "regular")[.]))
  // Appendices are listed without their sections.
  show outline.entry.where(level: 2): it => if it.element.numbering != "A.1" { it }
  let entries = outline(title: none, depth: 2)
  context {
    let half = measure(entries, width: 7.5cm).height / 2 + 1.5cm
    block(height: if half < 22cm { half } else { auto }, columns(2, gutter: 1cm, entries))
  }
}
#pagebreak()

$body$
