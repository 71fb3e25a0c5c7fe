//! Seeded property tests: whatever a shader file holds, loading ends with a scene or a fault.

use fastrand::Rng;

use crate::shaderlab_faults::{load, program};

const SAMPLES: [&str; 3] = [
    include_str!("shaderlab/Language.shader"),
    include_str!("../../assets/shaders/Toon.shader"),
    include_str!("../../assets/shaders/Window.shader"),
];

/// A fault must name the file, and a line that it has.
fn assert_settles(text: &str) -> bool {
    let Err(fault) = load(&[("a.shader", text)]) else {
        return true;
    };
    let lines = 1..=text.split(['\n', '\r']).count();
    let located =
        fault.file.ends_with("a.shader") && fault.line.is_none_or(|line| lines.contains(&line));
    assert!(located && !fault.message.is_empty(), "{fault}\nin\n{text}");
    false
}

fn soup(rng: &mut Rng, words: &str, longest: usize) -> String {
    let words: Vec<_> = words.split(' ').collect();
    let chosen = (0..rng.usize(..longest)).map(|_| words[rng.usize(..words.len())]);
    chosen.collect::<Vec<_>>().join(" ")
}

#[test]
fn any_characters_load_or_fail_cleanly() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..300 {
        let mut character = || {
            if rng.u8(..8) == 0 {
                rng.char(..)
            } else {
                rng.char('\0'..'\x7f')
            }
        };
        let noise: String = (0..60).map(|_| character()).collect();
        assert_settles(&noise);
        assert_settles(&format!("Shader \"a\" {{ Properties {{ {noise} }} }}"));
        assert_settles(&program(&noise, "}"));
    }
}

#[test]
fn any_order_of_shaderlab_words_loads_or_fails_cleanly() {
    let words = "Pass { Pass { } } Stencil Ref Comp Blend BlendOp Offset ColorMask Cull ZTest SetTexture Combine \
        AlphaTest Color Lighting Material Tags UsePass GrabPass Fog One Off On Equal texture lerp one - + * , ( ) \
        0 1 -1 1e38 300 [_A] [ ] \"x\" = \n // /* */ CGPROGRAM ENDCG";
    let mut rng = Rng::with_seed(2);
    for _ in 0..1000 {
        let body = soup(&mut rng, words, 10);
        // The last command is always at fault, so that only what comes before the compiler runs.
        assert!(!assert_settles(&format!(
            "Shader \"a\" {{ SubShader {{ Pass {{ {body}\nCull 9 }} }} }}"
        )));
    }
}

#[test]
fn any_order_of_directives_loads_or_fails_cleanly() {
    let words = "\n#define \n#if \n#ifdef \n#elif \n#else \n#endif \n#undef \n#include \n#pragma \n \n A B A( B(x) \
        A(x,y) x y ... __VA_ARGS__ # ## defined ( ) , 0 1 / % << ! ? : \" \\ \"a.shader\" 9223372036854775807";
    let mut rng = Rng::with_seed(3);
    for _ in 0..500 {
        assert_settles(&program(&soup(&mut rng, words, 24), "}"));
    }
}

#[test]
fn damaged_shaders_load_or_fail_cleanly() {
    let mut rng = Rng::with_seed(4);
    let mut loaded = 0;
    for round in 0..90 {
        let sample = SAMPLES[round % SAMPLES.len()];
        let mut pieces: Vec<_> = sample
            .split_inclusive(|c: char| !c.is_alphanumeric())
            .collect();
        for _ in 0..rng.usize(1..4) {
            let (here, there) = (rng.usize(..pieces.len()), rng.usize(..pieces.len()));
            match rng.u8(..8) {
                0 => pieces.truncate(here + 1),
                1..4 => pieces[here] = "",
                _ => pieces[here] = pieces[there],
            }
        }
        loaded += usize::from(assert_settles(&pieces.concat()));
    }
    assert!(
        (1..90).contains(&loaded),
        "{loaded} loaded, so one outcome went untested"
    );
}

#[test]
fn includes_are_refused_exactly_when_they_form_a_loop() {
    const FILES: usize = 5;
    let mut rng = Rng::with_seed(5);
    for _ in 0..60 {
        let edges: [Vec<_>; FILES] =
            std::array::from_fn(|_| (0..FILES).filter(|_| rng.u8(..4) == 0).collect());
        // A walk with more steps than there are files has met one of them twice.
        let reached = (0..FILES).fold(vec![0], |from, _| {
            from.iter().flat_map(|file| edges[*file].clone()).collect()
        });
        let include = |file: &usize| format!("#include \"{file}.cginc\"\n");
        let mut files = vec![(
            "a.shader".to_owned(),
            program(&(include(&0) + "#error reached"), ""),
        )];
        files.extend((0..FILES).map(|file| {
            (
                format!("{file}.cginc"),
                edges[file].iter().map(include).collect(),
            )
        }));
        let files: Vec<_> = files
            .iter()
            .map(|(name, text)| (&**name, &**text))
            .collect();
        let fault = load(&files).unwrap_err();
        assert!(
            fault.message.contains(if reached.is_empty() {
                "reached"
            } else {
                "loop"
            }),
            "{edges:?}: {fault}"
        );
    }
}
