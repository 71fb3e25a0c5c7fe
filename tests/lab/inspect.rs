//! The views of the buffers, and the sheet of a plan.

use std::collections::BTreeSet;

use image::RgbImage;

use crate::cli::folder::{Folder, text};
use crate::support::Gpu;

/// Each of its steps adds 1 in the middle of the picture.
pub fn counting_scene(steps: usize) -> String {
    let objects = (0..steps).map(|index| {
        format!("[[object]]\nname = 'card {index}'\nmesh = 'quad'\nmaterial = 'count'\n")
    });
    "camera = { position = [0, 0, 2], target = [0, 0, 0], ortho_height = 2 }
     material.count.pass = [{ program = 'unlit', stencil = { pass = 'incrwrap' } }]\n"
        .to_owned()
        + &objects.collect::<String>()
}

/// The picture, and the colour that the printed legend gives to each value.
fn view(folder: &Folder, arguments: &str) -> (RgbImage, Vec<(u8, [u8; 3])>) {
    let printed = text(
        &folder
            .run(&format!("render {arguments} -o view.png"), 0)
            .stderr,
    );
    let entry = |line: &str| {
        let words: Vec<_> = line.split_whitespace().collect();
        let [_, r, g, b] = u32::from_str_radix(&words[3][1..], 16)
            .unwrap()
            .to_be_bytes();
        (words[1].parse().unwrap(), [r, g, b])
    };
    (
        folder.image("view.png").to_rgb8(),
        printed.lines().map(entry).collect(),
    )
}

#[test]
fn every_value_has_a_colour_of_its_own_and_its_bits_show() {
    // Column n holds the value n.
    let mut scene =
        "camera = { position = [127.5, 0, 2], target = [127.5, 0, 0], ortho_height = 1 }\n"
            .to_owned();
    for n in 0..256 {
        scene += &format!(
            "[[object]]\nmesh = 'quad'\nposition = [{n}, 0, 0]\nmaterial = 'm{n}'\n\
             [[material.m{n}.pass]]\nprogram = 'unlit'\nstencil = {{ ref = {n}, pass = 'replace' }}\n"
        );
    }
    let folder = Folder::new();
    folder.write("ramp.toml", &scene);
    let (picture, legend) = view(&folder, "ramp.toml --size 256x1 --view stencil");
    assert_eq!(
        legend,
        Vec::from_iter((0..=255).zip(picture.pixels().map(|pixel| pixel.0)))
    );
    assert_eq!(
        BTreeSet::from_iter(legend.iter().map(|entry| entry.1)).len(),
        256
    );
    for bit in [0, 3, 7] {
        let (picture, _) = view(&folder, &format!("ramp.toml --size 256x1 --view bit{bit}"));
        for (n, _, pixel) in picture.enumerate_pixels() {
            assert_eq!(pixel.0, [if n & 1 << bit == 0 { 0 } else { 255 }; 3]);
        }
    }
    assert!(
        folder
            .refusal("render ramp.toml -o a.png --view bit8", 2)
            .contains("bit0 to bit7")
    );
}

#[test]
fn the_legend_is_drawn_only_where_it_hides_nothing() {
    let folder = Folder::new();
    let (bare, legend) = view(
        &folder,
        "square.toml --size 640x360 --view stencil --no-legend",
    );
    let [(0, empty), (9, marked)] = legend[..] else {
        panic!("{legend:?}");
    };
    let is_square = |x, y| (230..410).contains(&x) && (90..270).contains(&y);
    for (x, y, pixel) in bare.enumerate_pixels() {
        assert_eq!(pixel.0, if is_square(x, y) { marked } else { empty });
    }
    let (keyed, _) = view(&folder, "square.toml --size 640x360 --view stencil");
    assert_eq!(keyed.dimensions(), (640, 360));
    let drawn: Vec<_> = keyed
        .enumerate_pixels()
        .filter(|&(x, y, pixel)| *pixel != bare[(x, y)])
        .collect();
    assert!(drawn.iter().all(|&(x, y, _)| !is_square(x, y)));
    assert!(drawn.iter().any(|(.., pixel)| pixel.0 == marked));
}

#[test]
fn the_overlay_tints_only_what_is_marked() {
    let (picture, legend) = view(&Folder::new(), "square.toml --size 8x8 --view overlay");
    assert_eq!(picture[(0, 0)].0, [0, 0, 255]);
    let (tinted, mark) = (picture[(4, 4)].0, legend[1].1);
    for (one, other) in [(0, 1), (1, 2)] {
        assert_eq!(tinted[one].cmp(&tinted[other]), mark[one].cmp(&mark[other]));
    }
}

#[test]
fn the_depth_view_spreads_a_floor_over_the_greys() {
    let folder = Folder::new();
    folder.write(
        "floor.toml",
        "camera = { position = [0, 1, 5], target = [0, 1, 0], near = 0.01 }
         object = [{ mesh = 'plane', scale = 100, unlit = true }]",
    );
    let (picture, _) = view(&folder, "floor.toml --size 8x64 --view depth");
    let column: Vec<_> = (0..64).map(|y| picture[(4, y)].0[0]).collect();
    assert!(column.is_sorted(), "{column:?}");
    assert_eq!((column[0], column[63]), (0, 255));
    assert!((110..190).contains(&column[48]), "{column:?}");
}

#[test]
fn a_sheet_shows_the_buffers_after_each_pass() {
    let folder = Folder::new();
    folder.write("count.toml", &counting_scene(3));
    let color_after = |steps| {
        view(
            &folder,
            &format!("count.toml --size 8x8 --view stencil --stop-after {steps}"),
        )
        .1[1]
            .1
    };
    let colors = [1, 2, 3].map(color_after);
    for gpu in [Gpu::LAVAPIPE, Gpu::SWIFTSHADER.msaa()] {
        for (from, shown) in [(1, &colors[..]), (3, &colors[2..])] {
            let flags = gpu.arguments().join(" ");
            folder.stdout(&format!(
                "plan count.toml --size 32x32 --sheet sheet.png --from {from} {flags}"
            ));
            let sheet = folder.image("sheet.png").to_rgb8();
            // Rows that cross a marked square, which is far wider than its swatch.
            let mut met: Vec<_> = sheet
                .rows()
                .filter_map(|row| {
                    let row: Vec<_> = row.map(|pixel| pixel.0).collect();
                    colors
                        .into_iter()
                        .find(|&color| row.windows(64).any(|run| run == [color; 64]))
                })
                .collect();
            met.dedup();
            assert_eq!(met, shown, "{gpu}");
        }
    }
    assert!(
        folder
            .refusal("plan count.toml --sheet sheet.png --from 4", 2)
            .contains("last step")
    );
}

#[test]
fn a_long_plan_is_grouped_and_says_so() {
    let folder = Folder::new();
    folder.write("count.toml", &counting_scene(1000));
    let note = text(
        &folder
            .run("plan count.toml --size 32x8 --sheet sheet.png", 0)
            .stderr,
    );
    assert!(
        note.contains("1000 passes are grouped into 48 cards"),
        "{note}"
    );
    let (_, legend) = view(&folder, "count.toml --size 8x8 --view stencil");
    let sheet = folder.image("sheet.png").to_rgb8();
    assert!(
        sheet.pixels().any(|pixel| pixel.0 == legend[1].1),
        "the last step is missing"
    );
}
