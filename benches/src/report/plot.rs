//! The plots in the docs, as SVG.

use crate::page::{Outcome, Page};
use bucket_benches::macs::Claim;
use bucket_benches::{peers, size_name};
use bucket_runtime::__generator::{Cage, Grid};
use bucket_runtime::Family;
use plotters::coord::Shift;
use plotters::prelude::*;
use std::error::Error;

type Outcomes<T> = Result<T, Box<dyn Error>>;

/// Okabe and Ito's colours, which stay distinct for colour-blind readers.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(86, 180, 233),
    RGBColor(0, 158, 115),
    RGBColor(230, 159, 0),
    RGBColor(213, 94, 0),
    RGBColor(204, 121, 167),
    RGBColor(0, 0, 0),
    RGBColor(160, 160, 160),
];
const FONT: (&str, u32) = ("sans-serif", 17);

fn svg(
    title: &str,
    draw: impl FnOnce(&mut ChartBuilder<'_, '_, SVGBackend<'_>>) -> Outcomes<()>,
) -> Outcomes<String> {
    let mut text = String::new();
    {
        let area: DrawingArea<_, Shift> =
            SVGBackend::with_string(&mut text, (880, 560)).into_drawing_area();
        area.fill(&WHITE)?;
        draw(
            ChartBuilder::on(&area)
                .caption(title, ("sans-serif", 22))
                .margin(16)
                .margin_right(36)
                .x_label_area_size(48)
                .y_label_area_size(80),
        )?;
        area.present()?;
    }
    Ok(text)
}

/// Labels the axes and, once the series are drawn by `$series`, adds the legend.
macro_rules! decorate {
    ($chart:ident, $x:literal, $y:literal, $x_label:expr, $y_label:expr, $corner:ident, $series:block) => {
        let mut mesh = $chart.configure_mesh();
        mesh.label_style(FONT).light_line_style(TRANSPARENT).bold_line_style(BLACK.mix(0.08));
        mesh.x_desc($x).y_desc($y).x_label_formatter($x_label).y_label_formatter($y_label).draw()?;
        $series
        let mut legend = $chart.configure_series_labels();
        legend.position(SeriesLabelPosition::$corner).label_font(FONT).background_style(WHITE.mix(0.9)).draw()?;
    };
}

fn swatch(colour: RGBColor) -> impl Fn((i32, i32)) -> Rectangle<(i32, i32)> {
    move |(x, y)| Rectangle::new([(x, y - 4), (x + 18, y + 4)], colour.filled())
}

pub(crate) fn throughput(outcomes: &[Outcome], claims: &[Claim]) -> Outcomes<String> {
    let every_aegis = [peers::AEGIS, peers::AEGIS_FRESH].concat();
    // Where a peer has several forms, the line follows the fastest at each size.
    let shown: [(&str, &[&str]); 8] = [
        ("Clnh128", &["Clnh128"]),
        ("Wide60", &["Wide60"]),
        ("UMAC-64", &["UMAC-64"]),
        ("Fastest AEGIS", &every_aegis),
        ("HiAE", &[peers::HIAE]),
        ("Fastest GMAC", &peers::GMAC),
        ("Fastest Poly1305", &peers::POLY1305),
        ("keyed BLAKE3", &["keyed BLAKE3"]),
    ];
    let speeds = |names: &[&str]| -> Vec<f64> {
        let fastest =
            |outcome: &Outcome| names.iter().map(|name| outcome.speed(name)).fold(0.0, f64::max);
        outcomes.iter().map(fastest).collect()
    };
    let top = shown.iter().flat_map(|(_, names)| speeds(names)).fold(0.0, f64::max);
    svg("MAC throughput on one thread; bounds for one 16 KiB tag", |builder| {
        // The room at the top is for the legend.
        let mut chart = builder.build_cartesian_2d(0..outcomes.len() - 1, 0.0..top * 1.4)?;
        let size = |index: &usize| size_name(outcomes[*index].contest.bytes);
        decorate!(chart, "Message", "GB/s", &size, &|speed| format!("{speed:.0}"), UpperLeft, {
            for ((name, names), colour) in shown.into_iter().zip(COLOURS) {
                let claim = claims
                    .iter()
                    .find(|claim| claim.name == names[0])
                    .ok_or("no such contender")?;
                let points = speeds(names).into_iter().enumerate();
                let line = LineSeries::new(points, colour.filled().stroke_width(2)).point_size(3);
                let label = format!("{name}: {}-bit tag, {}", 8 * claim.tag_bytes, claim.bound);
                chart.draw_series(line)?.label(label).legend(swatch(colour));
            }
        });
        Ok(())
    })
}

/// Each series has the nanoseconds for a tag at every length from 0 on.
pub(crate) fn sweep(series: [(&str, &[f64]); 2]) -> Outcomes<String> {
    let top = series.iter().flat_map(|(_, times)| times.iter().copied()).fold(0.0, f64::max);
    svg("Time for a tag at every length; lower is faster", |builder| {
        let mut chart = builder.build_cartesian_2d(0..series[0].1.len() - 1, 0.0..top * 1.1)?;
        decorate!(
            chart,
            "Message bytes",
            "ns",
            &usize::to_string,
            &|time| format!("{time:.0}"),
            UpperLeft,
            {
                for ((name, times), colour) in series.into_iter().zip([COLOURS[0], COLOURS[3]]) {
                    let line = LineSeries::new(times.iter().copied().enumerate(), colour);
                    chart.draw_series(line)?.label(name).legend(swatch(colour));
                }
            }
        );
        Ok(())
    })
}

pub(crate) fn kernels(outcomes: &[(&str, &Outcome)]) -> Outcomes<String> {
    // Each bar shows the fastest contender whose name has that prefix.
    let bars = [
        ("The fastest hand-written loop", "plain", COLOURS[7]),
        ("Table-driven (TableHash)", "runtime", COLOURS[3]),
        ("Generated kernel", "generated", COLOURS[0]),
    ];
    let top = outcomes.iter().map(|(_, outcome)| outcome.speed("generated")).fold(0.0, f64::max);
    svg("Hashing 512 KiB on one thread; higher is faster", |builder| {
        // Each family has ten units of the axis, with its label in the middle.
        let mut chart =
            builder.build_cartesian_2d(-5..10 * outcomes.len() as i32 - 5, 0.0..top * 1.25)?;
        let family =
            |at: &i32| outcomes[*at as usize / 10].0.replace("(word_bits = ", " ").replace(')', "");
        decorate!(
            chart,
            "Family, and bits in a word",
            "GB/s",
            &family,
            &|speed| format!("{speed:.0}"),
            UpperLeft,
            {
                for (left, (label, prefix, colour)) in (-3..).step_by(2).zip(bars) {
                    let bar = |(middle, (_, outcome)): (i32, &(&str, &Outcome))| {
                        let names =
                            outcome.contest.names.iter().filter(|name| name.starts_with(prefix));
                        let speed = names.map(|name| outcome.speed(name)).fold(0.0, f64::max);
                        Rectangle::new(
                            [(middle + left, 0.0), (middle + left + 2, speed)],
                            colour.filled(),
                        )
                    };
                    chart
                        .draw_series((0..).step_by(10).zip(outcomes).map(bar))?
                        .label(label)
                        .legend(swatch(colour));
                }
            }
        );
        Ok(())
    })
}

/// Bound against output size; it measures nothing.
pub(crate) fn bounds(page: &mut Page) -> Outcomes<()> {
    let point = |notation: String| {
        notation
            .parse()
            .map(|family: Family| (family.output_bytes() / 4, family.bound().epsilon.log2()))
    };
    let buckets: Result<Vec<_>, _> = (32..=400)
        .step_by(4)
        .map(|buckets| point(format!("bucket(words = 4, buckets = {buckets})")))
        .collect();
    let cages: Result<Vec<_>, _> =
        Cage::degrees().map(|degree| point(format!("cage(degree = {degree})"))).collect();
    let grids: Result<Vec<_>, _> = (Grid::sides(32).take_while(|&side| side <= 87))
        .map(|side| point(format!("grid(side = {side})")))
        .collect();
    let series = [
        ("Bucket hashing, 3 XORs a word", buckets?, 0, COLOURS[0]),
        ("Cages, 2 XORs a word", cages?, 4, COLOURS[4]),
        ("Grids, 3 XORs a word", grids?, 2, COLOURS[2]),
    ];
    let text = svg("Collision bound against output size", |builder| {
        let mut chart = builder.build_cartesian_2d(0..400usize, -45.0..-10.0)?;
        decorate!(
            chart,
            "Words of output",
            "Bound",
            &usize::to_string,
            &|log2| format!("2^{log2:.0}"),
            UpperRight,
            {
                for (label, points, size, colour) in series {
                    let line =
                        LineSeries::new(points, colour.filled().stroke_width(2)).point_size(size);
                    chart.draw_series(line)?.label(label).legend(swatch(colour));
                }
            }
        );
        Ok(())
    })?;
    page.plots.push(("bounds.svg", text));
    Ok(())
}
