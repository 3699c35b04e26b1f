graph [
  label "swiss"
  node [
    id 0
    label "Zürich"
    Longitude 8.54
    Latitude 47.37
  ]
  node [
    id 1
    label "Bern"
    Longitude 7.45
    Latitude 46.95
  ]
  node [
    id 2
    label "Genf"
    Longitude 6.14
    Latitude 46.2
  ]
  node [
    id 3
    label "Basel"
    Longitude 7.59
    Latitude 47.56
  ]
  edge [
    source 0
    target 1
    metric 10
    capacity 10000
  ]
  edge [
    source 1
    target 2
    metric 20.5
    capacity 2500
  ]
  edge [
    source 2
    target 3
    metric 30
    capacity 1000
  ]
  edge [
    source 3
    target 0
    metric 15
    capacity 1000
  ]
]
