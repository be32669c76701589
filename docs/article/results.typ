// How the article reads figures/. Whatever it asks for and cannot find is an error.

#let table-of(name) = csv("figures/" + name + ".csv", row-type: dictionary)

// The one row of a table whose columns have the given values.
#let row(name, ..keys) = {
  let found = table-of(name).filter(r => keys.named().pairs().all(((k, v)) => r.at(k) == v))
  assert(found.len() == 1, message: name + ".csv has no single row " + repr(keys.named()))
  found.first()
}

// A number with thousands separators and a fixed count of decimals.
#let number(value, digits: 0) = {
  assert(value != "", message: "a number that the article quotes is empty in figures/")
  let scaled = str(int(calc.round(calc.abs(float(value)) * calc.pow(10, digits))))
  let figures = "0" * calc.max(digits + 1 - scaled.len(), 0) + scaled
  let whole = figures.slice(0, figures.len() - digits).clusters().rev()
  let grouped = whole.chunks(3).map(three => three.rev().join()).rev().join(",")
  if float(value) < 0 { "−" }
  grouped
  if digits > 0 { "." + figures.slice(figures.len() - digits) }
}
#let two(value) = number(value, digits: 2)

// A half goes to the even number, as it does in the claims' notes.
#let percent(share) = {
  let points = 100 * float(share)
  number(if calc.fract(points) == 0.5 { 2 * calc.round(points / 2) } else { points }) + "%"
}

// A number of any size, to about three digits.
#let short(value) = {
  if value == "" { return "–" }
  if value == "inf" { return "no limit" }
  let size = calc.abs(float(value))
  if size >= 1e6 { return number(float(value) / 1e6, digits: 1) + " million" }
  if size >= 100 or calc.fract(size) == 0 { return number(value) }
  number(value, digits: 2 - int(calc.floor(calc.log(size))))
}
#let interval(r) = [#short(r.estimate) (95% interval #short(r.low) to #short(r.high))]

#let claims = table-of("claims")
#let claim(id) = row("claims", id: id)
#let with(verdict) = claims.filter(c => c.verdict == verdict)
#let count(verdict) = with(verdict).len()
#let recomputed(id, digits: 0) = number(claim(id).recomputed, digits: digits)
#let printed(id) = claim(id).printed
#let share(id) = percent(claim(id).share)
#let cite-id(id) = text(size: 0.85em, raw(id))
#let verdict(id) = [#emph(claim(id).verdict), #cite-id(id)]
#let verdict-and-share(id) = [#emph(claim(id).verdict): it holds on #share(id) of the settings, #cite-id(id)]

#let findings = table-of("findings")
#let finding(id) = row("findings", id: id)
#let value(id, digits: 0) = number(finding(id).value, digits: digits)
#let control(id, digits: 0) = number(finding(id).control_value, digits: digits)

// The text says whether a finding survives its control. It must not outlive that result.
#let outcome(id, holds) = {
  assert(finding(id).holds == holds, message: "the text no longer agrees with the finding " + id)
  cite-id(id)
}
#let supported(id) = outcome(id, "True")
#let unsupported(id) = outcome(id, "False")

// A figure, with the notebook that made it.
#let picture(name, caption, width: 72%) = figure(
  image("figures/" + name + ".png", width: width),
  caption: [#caption Made by #raw("notebooks/" + name.split("/").first() + ".ipynb").],
  placement: auto,
)

// A table with rules above and below, and under its header.
#let ruled(header, rows, ..options) = {
  set text(size: 8.5pt)
  set par(justify: false)
  table(
    columns: header.len(),
    stroke: none,
    inset: (x: 4pt, y: 2.6pt),
    ..options,
    table.hline(),
    table.header(..header.map(strong), table.hline(stroke: 0.4pt)),
    ..rows.flatten(),
    table.hline(),
  )
}
