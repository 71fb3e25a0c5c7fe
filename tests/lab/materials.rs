//! A pass's state other than the stencil, and the order of passes and objects.

use glam::DVec4;

use crate::stencil::{COMPARISONS, holds};
use crate::support::{Board, Gpu, byte, plan};

#[test]
fn depth_tests_and_depth_writes() {
    let mut board = Board::new([3, 16]);
    board.rect([0, 0, 3, 16], 0.0, "color = [0, 0, 1]");
    let case = |x: u32, y: u32| {
        (
            f64::from(x) * 4.0 - 4.0,
            COMPARISONS[y as usize / 2],
            y.is_multiple_of(2),
        )
    };
    for (x, y) in (0..48).map(|index| (index % 3, index / 3)) {
        let (z, ztest, zwrite) = case(x, y);
        board.rect(
            [x, y, 1, 1],
            z,
            &format!("color = [1, 0, 0], ztest = '{ztest}', zwrite = {zwrite}"),
        );
    }
    for gpu in Gpu::ALL {
        let picture = board.draw(gpu, "");
        for (x, y) in picture.pixels() {
            let (z, ztest, zwrite) = case(x, y);
            let passes = holds(ztest, -z, 0.0);
            let depth = if passes && zwrite {
                (8.0 - z) / 16.0
            } else {
                0.5
            };
            assert_eq!(
                picture.rgb(x, y) == [255, 0, 0],
                passes,
                "{gpu}: {ztest} at {z}"
            );
            assert!(
                (f64::from(picture.depth(x, y)) - depth).abs() < 1e-6,
                "{gpu}: {ztest} at {z}"
            );
        }
    }
}

#[test]
fn culling_keeps_its_meaning_under_negative_scales() {
    const CULLS: [&str; 3] = ["back", "front", "off"];
    let signs = |x: u32| [1, 2, 4].map(|bit| if x & bit == 0 { 1.0 } else { -1.0 });
    let mut board = Board::new([8, 3]);
    for (x, y) in (0..24).map(|index| (index % 8, index / 8)) {
        board.posed(
            [x, y, 1, 1],
            0.0,
            signs(x),
            &format!("cull = '{}'", CULLS[y as usize]),
        );
    }
    for gpu in Gpu::DRIVERS {
        board
            .draw(gpu, "")
            .assert_matches("culling", 0, 0.0, |x, y| {
                let shown = if signs(x)[2] > 0.0 { "front" } else { "back" };
                Some([255 * u8::from(CULLS[y as usize] != shown); 3])
            });
    }
}

#[test]
fn colour_masks() {
    let mut board = Board::new([16, 1]);
    board.rect([0, 0, 16, 1], 0.0, "color = '#10203040'");
    for x in 0..16 {
        let mask: String = (0..)
            .zip("rgba".chars())
            .filter(|(bit, _)| x >> bit & 1 == 1)
            .map(|(_, name)| name)
            .collect();
        board.rect(
            [x, 0, 1, 1],
            1.0,
            &format!("color = '#a0b0c0d0', color_mask = '{mask}'"),
        );
    }
    for gpu in Gpu::DRIVERS {
        let picture = board.draw(gpu, "");
        for x in 0..16 {
            let wanted =
                [0, 1, 2, 3].map(|bit| 0x10 * (bit + if x >> bit & 1 == 1 { 10 } else { 1 }));
            assert_eq!(picture.rgba(x, 0), wanted, "{gpu}, mask {x:04b}");
        }
    }
}

#[test]
fn blending_follows_the_specification() {
    let (src, dst) = (
        DVec4::new(0.8, 0.4, 0.2, 0.6),
        DVec4::new(0.2, 0.6, 1.0, 0.8),
    );
    let factors = [
        ("zero", DVec4::ZERO),
        ("one", DVec4::ONE),
        ("src_color", src),
        ("dst_color", dst),
        ("src_alpha", DVec4::splat(src.w)),
        ("dst_alpha", DVec4::splat(dst.w)),
        ("one_minus_src_color", 1.0 - src),
        ("one_minus_dst_color", 1.0 - dst),
        ("one_minus_src_alpha", DVec4::splat(1.0 - src.w)),
        ("one_minus_dst_alpha", DVec4::splat(1.0 - dst.w)),
        (
            "src_alpha_saturate",
            DVec4::splat(src.w.min(1.0 - dst.w)).with_w(1.0),
        ),
    ];
    let table =
        |src: &str, dst: &str, more: &str| format!("{{ src = '{src}', dst = '{dst}', {more} }}");
    let mut cases = vec![
        (table("one", "dst_color", "op = 'sub'"), src - dst * dst),
        (
            table("src_alpha", "one", "op = 'rev_sub'"),
            dst - src * src.w,
        ),
        (table("zero", "zero", "op = 'min'"), src.min(dst)),
        (table("zero", "zero", "op = 'max'"), src.max(dst)),
        (
            table(
                "one",
                "zero",
                "src_alpha = 'one', dst_alpha = 'one', op_alpha = 'rev_sub'",
            ),
            src.with_w(dst.w - src.w),
        ),
    ];
    for (index, (src_name, src_factor)) in factors.into_iter().enumerate() {
        let (dst_name, dst_factor) = factors[(index + 3) % 10];
        cases.push((
            table(src_name, dst_name, "op = 'add'"),
            src * src_factor + dst * dst_factor,
        ));
    }
    // The named blends promise only their colour.
    let with_alpha = cases.len();
    cases.extend(
        [
            ("'alpha'", dst.lerp(src, src.w)),
            ("'add'", src + dst),
            ("'multiply'", src * dst),
        ]
        .map(|(name, color)| (name.into(), color)),
    );

    let mut board = Board::new([cases.len() as u32, 1]);
    for (x, (blend, _)) in (0..).zip(&cases) {
        board.rect([x, 0, 1, 1], 0.0, &format!("color = {dst}"));
        board.rect(
            [x, 0, 1, 1],
            1.0,
            &format!("color = {src}, blend = {blend}"),
        );
    }
    for gpu in Gpu::DRIVERS {
        let picture = board.draw(gpu, "");
        for (x, (blend, wanted)) in cases.iter().enumerate() {
            let (got, channels) = (
                picture.rgba(x as u32, 0),
                if x < with_alpha { 4 } else { 3 },
            );
            assert!(
                (0..channels).all(|c| got[c].abs_diff(byte(wanted[c])) <= 1),
                "{gpu}: {blend} gave {got:?}"
            );
        }
    }
}

#[test]
fn unlit_colours_reach_the_picture_as_rounded_bytes() {
    let color =
        |x: u32| [-0.45, 0.0, 0.45].map(|off| ((f64::from(x) + off) / 255.0).clamp(0.0, 1.0));
    let mut board = Board::new([256, 1]);
    (0..256).for_each(|x| board.rect([x, 0, 1, 1], 0.0, &format!("color = {:?}", color(x))));
    for gpu in Gpu::DRIVERS.into_iter().flat_map(|gpu| [gpu, gpu.msaa()]) {
        board
            .draw(gpu, "")
            .assert_matches("bytes", 0, 0.0, |x, _| Some([x as u8; 3]));
        let empty = gpu.draw("background = [0.5, 0.1, 0.999]", [1, 1]);
        assert_eq!(empty.rgb(0, 0), [128, 26, 255], "{gpu}");
    }
}

#[test]
fn depth_bias_and_depth_clamp() {
    let mut board = Board::new([5, 1]);
    board.rect([0, 0, 3, 1], 0.0, "color = [0, 0, 1]");
    board.rect(
        [0, 0, 1, 1],
        0.0,
        "ztest = 'less', depth_bias = { constant = -4 }",
    );
    board.rect([1, 0, 1, 1], 0.0, "depth_bias = { constant = 4 }");
    // There is no slope for this to act on.
    board.rect([2, 0, 1, 1], 0.0, "depth_bias = { slope = 4 }");
    board.rect([3, 0, 1, 1], 9.0, "depth_clamp = true");
    board.rect([4, 0, 1, 1], 9.0, "depth_clamp = false");
    // One pixel to the right is an eighth of the depth range farther.
    let slanted = "camera = { position = [0, 0, 4], target = [0, 0, 0], ortho_height = 1, near = 2, far = 10 }
        object = [{ mesh = 'quad', rotation = [0, 45, 0], scale = 2, material = 'm' }]
        material.m.pass = [{ depth_bias = { slope = 2 } }]";
    for gpu in Gpu::ALL {
        let picture = board.draw(gpu, "");
        assert_eq!(
            [0, 1, 2, 3, 4].map(|x| picture.rgb(x, 0)[0]),
            [255, 0, 255, 255, 0],
            "{gpu}"
        );
        assert_eq!(picture.depth(3, 0), 0.0, "{gpu}");
        let depth = gpu.draw(slanted, [1, 1]).depth(0, 0);
        assert!((depth - 0.5).abs() < 0.02, "{gpu}: {depth}");
    }
}

/// Each object's first pass paints if the stencil has counted up to its turn, and its second counts.
#[test]
fn objects_draw_by_queue_then_distance_then_file_order() {
    // (turn, queue, z), in file order.
    let objects = [
        (7, "'Transparent'", 1),
        (2, "2000", -1),
        (4, "'Geometry+1'", 2),
        (8, "3000", 1),
        (1, "'Geometry'", 1),
        (6, "3000", -2),
        (3, "2000", -1),
        (0, "'Background'", -3),
        (5, "2500", 3),
    ];
    let mut toml = "background = [0, 0, 0]\ncamera = { position = [0, 0, 9], target = [0, 0, 0], ortho_height = 0.5 }\n".to_owned();
    for (turn, queue, z) in objects {
        toml += &format!(
            "[[object]]\nmesh = 'quad'\nposition = [0, 0, {z}]\nmaterial = 'm{turn}'\n[material.m{turn}]\nqueue = {queue}\npass = [
             {{ program = 'unlit', color = '#010000', blend = 'add', ztest = 'always', stencil = {{ ref = {turn}, comp = 'equal' }} }},
             {{ color_mask = '', ztest = 'always', stencil = {{ pass = 'incrsat' }} }}]\n"
        );
    }
    for turns in 0..=9 {
        let mut plan = plan(&toml, [1, 1]);
        assert_eq!(plan.len(), 18);
        plan.truncate(2 * usize::from(turns));
        let picture = Gpu::LAVAPIPE.render(&plan);
        assert_eq!(
            (picture.rgb(0, 0)[0], picture.stencil(0, 0)),
            (turns, turns)
        );
    }
}

#[test]
fn a_pass_extrudes_then_scales_and_moves_its_mesh() {
    let toml = "background = [0, 0, 0]
        camera = { position = [0, 0, 9], target = [0, 0, 0], ortho_height = 64 }
        object = [{ mesh = 'sphere', scale = 16, material = 'm' }]
        material.m.pass = [{ program = 'unlit', depth_clamp = true, extrude = 0.25, scale = 1.5, offset = [0.5, 0.25, 0] }]";
    for gpu in Gpu::DRIVERS {
        gpu.draw(toml, [64, 64])
            .assert_matches("extruded", 0, 0.0, |x, y| {
                let beyond = (f64::from(x) - 39.5).hypot(f64::from(y) - 27.5) - 16.0 * 1.5 * 0.75;
                (beyond.abs() > 0.3).then_some([255 * u8::from(beyond < 0.0); 3])
            });
    }
}

#[test]
fn multisampling_averages_the_standard_samples_and_reads_back_the_first() {
    const SAMPLE_X: [f64; 4] = [0.375, 0.875, 0.125, 0.625];
    for covered in [0.25, 0.5, 0.75] {
        let toml = format!(
            "background = [0, 0, 0]
            camera = {{ position = [0.5, 0, 2], target = [0.5, 0, 0], ortho_height = 1, near = 1, far = 3 }}
            object = [{{ mesh = 'quad', position = [{}, 0, 0], scale = 2, material = 'm' }}]
            material.m.pass = [{{ program = 'unlit', stencil = {{ ref = 201, pass = 'replace' }} }}]",
            covered - 1.0
        );
        for gpu in Gpu::ALL.map(Gpu::msaa) {
            let picture = gpu.draw(&toml, [1, 1]);
            let (stencil, depth) = if SAMPLE_X[0] < covered {
                (201, 0.5)
            } else {
                (0, 1.0)
            };
            assert!(picture.rgb(0, 0)[0].abs_diff(byte(covered)) <= 1, "{gpu}");
            assert_eq!(picture.stencil(0, 0), stencil, "{gpu}");
            assert!((picture.depth(0, 0) - depth).abs() < 1e-6, "{gpu}");
        }
    }
}
