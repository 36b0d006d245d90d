graph [
  node [
    id 0
    label "0"
    hidden 0
  ]
  node [
    id 1
    label "2"
    hidden 0
  ]
  node [
    id 2
    label "4"
    hidden 0
  ]
  node [
    id 3
    label "6"
    hidden 0
  ]
  node [
    id 4
    label "h1"
    hidden 1
  ]
  node [
    id 5
    label "h2"
    hidden 1
  ]
  node [
    id 6
    label "h3"
    hidden 1
  ]
  node [
    id 7
    label "h4"
    hidden 1
  ]
  node [
    id 8
    label "h5"
    hidden 1
  ]
  edge [
    source 0
    target 4
  ]
  edge [
    source 0
    target 5
  ]
  edge [
    source 1
    target 4
  ]
  edge [
    source 1
    target 7
  ]
  edge [
    source 2
    target 7
  ]
  edge [
    source 2
    target 8
  ]
  edge [
    source 3
    target 6
  ]
  edge [
    source 3
    target 8
  ]
  edge [
    source 5
    target 6
  ]
]
