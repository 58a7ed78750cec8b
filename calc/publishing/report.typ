#set page(paper: "a4", margin: 2cm, numbering: "1 of 1")
#set text(size: 10pt, lang: "en")
#set smartquote(enabled: false)
#set table(stroke: (_, y) => (bottom: if y == 0 { 0.7pt } else { 0.3pt + luma(200) }), inset: 4pt)
#show table: set text(size: 9pt)
#show table.cell.where(y: 0): strong
#show figure: set block(breakable: true)
#show heading: set block(above: 1.4em, below: 0.8em)
#show quote: it => block(width: 100%, inset: 7pt, fill: rgb("#fdf3ec"), stroke: (left: 2pt + rgb("#d55e00")), it.body)
#let horizontalrule = line(length: 100%, stroke: 0.4pt)

