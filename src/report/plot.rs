//! Curves on axes, made of characters, which read the same without colour.

use super::{clip, wrap};
use crate::text::{join, rounded};

/// For each curve, the mark of its points and that of the line between them.
const MARKS: [[char; 2]; 6] = [['●', '•'], ['○', '◦'], ['■', '▪'], ['□', '▫'], ['▲', '▴'], ['▽', '▿']];
/// Where the points of several curves fall on one cell.
const SHARED: char = '※';
const MOST_COLUMNS: usize = 90;
/// How far the last number on the x axis may stand out.
const OVERHANG: usize = 4;
const ROWS: usize = 15;
/// The columns that a number on the x axis needs, with the gap to the next.
const TICK_COLUMNS: usize = 7;

/// A name, and points in order of x.
type Curve = (String, Vec<(f64, f64)>);

#[derive(Debug, Clone, Default)]
pub struct Plot {
    pub x_label: String,
    pub y_label: String,
    pub y_suffix: &'static str,
    pub curves: Vec<Curve>,
}

/// An axis that begins and ends on round numbers, and has each of its ticks exactly on a cell.
#[derive(Debug, Clone, Copy)]
struct Axis {
    first: f64,
    step: f64,
    steps: usize,
    cells_per_step: usize,
}

impl Axis {
    fn new(values: &[f64], most_steps: usize, cells: usize) -> Self {
        let low = values.iter().copied().fold(f64::MAX, f64::min);
        let high = values.iter().copied().fold(f64::MIN, f64::max);
        let least_step = if values.iter().all(|value| value.fract() == 0.0) { 1.0 } else { 1e-9 };
        let span = if high > low { high - low } else { high.abs().max(1.0) };
        let power = 10f64.powf((span / most_steps as f64).max(least_step).log10().floor());
        let steps_of = |step: f64| ((high / step - 1e-9).ceil() - (low / step + 1e-9).floor()).max(1.0) as usize;
        let mut round_steps = [1.0, 2.0, 5.0, 10.0, 20.0].map(|times| times * power).into_iter();
        let step = round_steps.find(|&step| steps_of(step) <= most_steps).unwrap_or(50.0 * power);
        let (first, steps) = ((low / step + 1e-9).floor() * step, steps_of(step));
        Self { first, step, steps, cells_per_step: (cells / steps).max(1) }
    }

    fn cells(self) -> usize {
        self.steps * self.cells_per_step + 1
    }

    /// In cells from its beginning.
    fn place(self, value: f64) -> f64 {
        ((value - self.first) / self.step * self.cells_per_step as f64).clamp(0.0, (self.cells() - 1) as f64)
    }

    fn tick(self, cell: usize) -> Option<String> {
        let value = || self.first + (cell / self.cells_per_step) as f64 * self.step;
        cell.is_multiple_of(self.cells_per_step).then(|| rounded(value(), 9))
    }
}

/// The rows of marks, from the lowest.
fn marks(curves: &[Curve], across: Axis, up: Axis) -> Vec<Vec<char>> {
    let mut rows = vec![vec![' '; across.cells()]; up.cells()];
    let place = |&(x, y): &(f64, f64)| (across.place(x), up.place(y));
    for (number, ((_, points), [_, stroke])) in curves.iter().zip(MARKS).enumerate() {
        for pair in points.windows(2) {
            let (from, to) = (place(&pair[0]), place(&pair[1]));
            let steps = (to.0 - from.0).abs().max((to.1 - from.1).abs()).ceil().max(1.0);
            for share in (0..steps as usize).map(|step| step as f64 / steps) {
                let [x, y] =
                    [from.0 + (to.0 - from.0) * share, from.1 + (to.1 - from.1) * share].map(|at| at.round() as usize);
                // Curves that run together take turns, so that both stay in sight.
                if rows[y][x] == ' ' || x % (number + 1) == number {
                    rows[y][x] = stroke;
                }
            }
        }
    }
    for ((_, points), [mark, _]) in curves.iter().zip(MARKS) {
        for (x, y) in points.iter().map(place) {
            let cell = &mut rows[y.round() as usize][x.round() as usize];
            let is_anothers = *cell != mark && (*cell == SHARED || MARKS.iter().any(|other| other[0] == *cell));
            *cell = if is_anothers { SHARED } else { mark };
        }
    }
    rows
}

/// The axis with its ticks, and the numbers below it. Both begin at the corner.
fn x_axis(across: Axis) -> [String; 2] {
    let (mut line, mut numbers) = ("└".to_owned(), String::new());
    for cell in 0..across.cells() {
        let tick = across.tick(cell);
        line.push(if tick.is_some() { '┬' } else { '─' });
        let Some(text) = tick else { continue };
        let start = (cell + 1).saturating_sub(text.len() / 2);
        if (numbers.is_empty() || start > numbers.len()) && start + text.len() <= across.cells() + OVERHANG {
            numbers = format!("{numbers:start$}{text}");
        }
    }
    [line, numbers]
}

impl Plot {
    /// Which of a plot's curves a character belongs to.
    pub fn curve_drawn_with(mark: char) -> Option<usize> {
        MARKS.iter().position(|marks| marks.contains(&mark))
    }

    /// More curves than there are marks make several plots, on the same axes.
    pub fn lines(&self, width: usize) -> Vec<String> {
        let points = self.curves.iter().flat_map(|curve| &curve.1).filter(|(x, y)| x.is_finite() && y.is_finite());
        let (xs, mut ys): (Vec<f64>, Vec<f64>) = points.copied().unzip();
        if xs.is_empty() {
            return vec!["nothing to plot".to_owned()];
        }
        ys.push(0.0);
        let up = Axis::new(&ys, 5, ROWS);
        let tick = |row: usize| up.tick(row).map(|number| number + self.y_suffix);
        let margin = (0..up.cells()).filter_map(tick).map(|text| text.len()).max().unwrap_or(0);
        let columns = width.saturating_sub(margin + 2 + OVERHANG).clamp(2, MOST_COLUMNS);
        let across = Axis::new(&xs, (columns / TICK_COLUMNS).max(2), columns);
        let mut lines = Vec::new();
        for curves in self.curves.chunks(MARKS.len()) {
            let rows = marks(curves, across, up);
            let shared = rows.iter().flatten().any(|&mark| mark == SHARED).then(|| format!("{SHARED} more than one"));
            let key =
                curves.iter().zip(MARKS).map(|((name, _), [mark, stroke])| format!("{stroke}{mark}{stroke} {name}"));
            lines.extend((!lines.is_empty()).then(String::new));
            lines.extend(wrap(&join(key.chain(shared), "   "), width));
            lines.push(clip(&self.y_label, width));
            for (row, cells) in rows.iter().enumerate().rev() {
                let (label, edge) = tick(row).map_or((String::new(), '│'), |label| (label, '┤'));
                lines.push(format!("{label:>margin$} {edge}{}", cells.iter().collect::<String>().trim_end()));
            }
            lines.extend(x_axis(across).map(|line| format!("{:margin$} {line}", "")));
            let title = format!("{:margin$}  {:^2$}", "", clip(&self.x_label, across.cells()), across.cells());
            lines.push(title.trim_end().to_owned());
        }
        lines
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::to_ascii;

    fn plot(curves: &[&[(f64, f64)]]) -> Vec<String> {
        let curves = curves.iter().enumerate().map(|(at, points)| (format!("c{at}"), points.to_vec())).collect();
        Plot { x_label: "hops".to_owned(), y_label: "pairs".to_owned(), y_suffix: "%", curves }.lines(70)
    }

    #[test]
    fn a_point_stands_in_the_row_and_the_column_of_its_ticks() {
        let lines = plot(&[&[(1.0, 97.0), (4.0, 40.0), (7.0, 0.0)]]);
        let row = lines.iter().find(|line| line.starts_with(" 40% ┤")).unwrap();
        let numbers = &lines[lines.len() - 2];
        assert_eq!(row.chars().position(|mark| mark == '●'), numbers.find('4'), "{}", lines.join("\n"));
        assert_eq!(numbers.split_whitespace().collect::<String>(), "1234567");
        assert!(lines[2].starts_with("100% ┤"));
    }

    #[test]
    fn curves_that_coincide_are_both_seen_and_marks_differ_in_ascii() {
        let same = &[(0.0, 0.5), (0.25, 0.5)][..];
        let lines = plot(&[same, same]);
        let row = lines.iter().find(|line| line.starts_with("0.5%")).unwrap();
        assert!(['•', '◦', SHARED].iter().all(|&mark| row.contains(mark)), "{row}");
        let ascii: std::collections::BTreeSet<char> =
            MARKS.concat().into_iter().chain([SHARED]).map(to_ascii).collect();
        assert!(ascii.len() == 2 * MARKS.len() + 1 && !ascii.contains(&'?'));
    }

    #[test]
    fn any_points_fit_the_width() {
        let cases: [&[(f64, f64)]; 4] = [
            &[(3.0, 0.0)],
            &[(-5.5, -1.0), (1e12, 1e9)],
            &[(1e-7, 1e-7), (2e-7, 3e-7)],
            &[(1.0, f64::NAN), (2.0, 1.0)],
        ];
        for points in cases {
            let lines = plot(&[points; 7]);
            assert!(lines.iter().all(|line| line.chars().count() <= 70), "{}", lines.join("\n"));
            assert_eq!(lines.iter().filter(|line| line.contains('└')).count(), 2);
        }
    }
}
