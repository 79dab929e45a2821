//! A small SVG plot: a y axis with grid lines, and marks placed by fractions of the x axis.

use std::ops::Range;

use super::profile::round_up;
use super::text::{escape, short};

const LEFT: f64 = 46.0;
const RIGHT: f64 = 34.0;
const TOP: f64 = 18.0;
const BOTTOM: f64 = 40.0;

#[derive(Clone, Copy)]
pub(super) enum Scale {
    /// Whole numbers from 0.
    Counts,
    /// Seconds from 0.
    Seconds,
    /// 0 and then the powers of ten, evenly spaced.
    Logarithmic,
}

impl Scale {
    fn transform(self, value: f64) -> f64 {
        match self {
            Self::Logarithmic if value >= 1.0 => 1.0 + value.log10(),
            _ => value.max(0.0),
        }
    }

    /// The values of the grid lines, from 0 to `largest` or more.
    fn ticks(self, largest: f64) -> Vec<f64> {
        let unit = match self {
            Self::Counts => 1.0,
            Self::Seconds => 0.001,
            Self::Logarithmic => {
                let powers = 0..=largest.max(1.0).log10().ceil() as i32;
                return [0.0].into_iter().chain(powers.map(|power| 10_f64.powi(power))).collect();
            }
        };
        let step = unit * round_up((largest / unit / 4.0).ceil() as u64) as f64;
        let steps = (largest / step).ceil().clamp(1.0, 4.0) as u32;
        (0..=steps).map(|index| f64::from(index) * step).collect()
    }
}

/// Every text that it takes is escaped here.
pub(super) struct Plot {
    svg: String,
    size: [f64; 2],
    scale: Scale,
    top_value: f64,
}

impl Plot {
    pub(super) fn new(title: &str, size: [f64; 2], scale: Scale, largest: f64) -> Self {
        let ([width, height], title, ticks) = (size, escape(title), scale.ticks(largest));
        let svg =
            format!(r#"<svg viewBox="0 0 {width} {height}" role="img" aria-label="{title}">"#);
        let mut plot = Self { svg, size, scale, top_value: ticks[ticks.len() - 1] };
        for tick in ticks {
            let (y, right) = (plot.y(tick), plot.x(1.0));
            plot.svg += &format!(r#"<path class="grid" d="M{LEFT} {y:.1}H{right}"/>"#);
            plot.text([LEFT - 6.0, y + 4.0], "end", &short(tick));
        }
        plot
    }

    fn x(&self, fraction: f64) -> f64 {
        LEFT + fraction * (self.size[0] - LEFT - RIGHT)
    }

    fn y(&self, value: f64) -> f64 {
        let fraction = self.scale.transform(value) / self.scale.transform(self.top_value);
        self.size[1] - BOTTOM - fraction * (self.size[1] - TOP - BOTTOM)
    }

    fn text(&mut self, [x, y]: [f64; 2], anchor: &str, text: &str) {
        let text = escape(text);
        self.svg += &format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{text}</text>"#);
    }

    /// A label under the x axis.
    pub(super) fn label(&mut self, fraction: f64, text: &str) {
        self.text([self.x(fraction), self.y(0.0) + 17.0], "middle", text);
    }

    /// A mark on the x axis, which reaches the top if it parts two stretches.
    pub(super) fn tick(&mut self, fraction: f64, parts: bool) {
        let (x, bottom) = (self.x(fraction), self.y(0.0));
        let top = if parts { TOP } else { bottom };
        self.svg += &format!(r#"<path class="tick" d="M{x:.1} {top:.1}V{:.1}"/>"#, bottom + 4.0);
    }

    /// A label above a value.
    pub(super) fn annotate(&mut self, fraction: f64, value: f64, text: &str) {
        self.text([self.x(fraction), self.y(value) - 5.0], "middle", text);
    }

    /// A column, at least a pixel high, that shows `tip` under the pointer.
    pub(super) fn column(&mut self, span: Range<f64>, value: f64, class: &str, tip: &str) {
        let (x, bottom) = (self.x(span.start), self.y(0.0));
        let (width, y) = (self.x(span.end) - x, self.y(value).min(bottom - 1.0));
        self.svg += &format!(
            r#"<rect class="{class}" x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{:.1}"><title>{}</title></rect>"#,
            bottom - y,
            escape(tip),
        );
    }

    /// A line through points, each a fraction, a value and a tip.
    pub(super) fn line(&mut self, points: impl Iterator<Item = (f64, f64, String)>, class: &str) {
        let (mut corners, mut dots) = (String::new(), String::new());
        for (fraction, value, tip) in points {
            let (x, y, tip) = (self.x(fraction), self.y(value), escape(&tip));
            corners += &format!("{x:.1},{y:.1} ");
            dots +=
                &format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3"><title>{tip}</title></circle>"#);
        }
        self.svg += &format!(r#"<g class="{class}"><polyline points="{corners}"/>{dots}</g>"#);
    }

    pub(super) fn finish(mut self, x_title: &str) -> String {
        self.text([self.x(0.5), self.size[1] - 5.0], "middle", x_title);
        self.svg + "</svg>"
    }
}
