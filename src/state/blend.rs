//! How a fragment's colour reaches the picture.

use std::fmt;

use serde::{Serialize, Serializer};

use super::keywords;

keywords! {
    /// What a side of the blend equation is multiplied by.
    BlendFactor {
        Zero = "zero", One = "one", DstColor = "dst_color", SrcColor = "src_color",
        OneMinusDstColor = "one_minus_dst_color", SrcAlpha = "src_alpha",
        OneMinusSrcColor = "one_minus_src_color", DstAlpha = "dst_alpha",
        OneMinusDstAlpha = "one_minus_dst_alpha", SrcAlphaSaturate = "src_alpha_saturate",
        OneMinusSrcAlpha = "one_minus_src_alpha",
    }
}

keywords! {
    /// How the two sides are combined.
    BlendOp { Add = "add", Sub = "sub", RevSub = "rev_sub", Min = "min", Max = "max" }
}

/// `fragment * src OP picture * dst`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct BlendEquation {
    pub src: BlendFactor,
    pub dst: BlendFactor,
    pub op: BlendOp,
}

impl BlendEquation {
    /// Whether it gives the picture's own colour for any fragment in which these channels are 0.
    pub(super) fn keeps_picture(self, [red, green, blue, is_clear]: [bool; 4]) -> bool {
        use BlendFactor::{One, OneMinusSrcAlpha, OneMinusSrcColor, SrcAlpha, Zero};
        let is_black = red && green && blue;
        let adds_nothing = is_black || self.src == Zero || self.src == SrcAlpha && is_clear;
        let keeps_all = self.dst == One
            || self.dst == OneMinusSrcAlpha && is_clear
            || self.dst == OneMinusSrcColor && is_black;
        adds_nothing && keeps_all && matches!(self.op, BlendOp::Add | BlendOp::RevSub)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Blend {
    pub color: BlendEquation,
    pub alpha: BlendEquation,
}

impl Blend {
    pub const ALPHA: Self = Self::new(BlendFactor::SrcAlpha, BlendFactor::OneMinusSrcAlpha);
    pub(crate) const PREMULTIPLIED: Self =
        Self::new(BlendFactor::One, BlendFactor::OneMinusSrcAlpha);
    pub const ADD: Self = Self::new(BlendFactor::One, BlendFactor::One);
    pub const MULTIPLY: Self = Self::new(BlendFactor::DstColor, BlendFactor::Zero);

    /// The same sum for colour and alpha.
    pub const fn new(src: BlendFactor, dst: BlendFactor) -> Self {
        let equation = BlendEquation {
            src,
            dst,
            op: BlendOp::Add,
        };
        Self {
            color: equation,
            alpha: equation,
        }
    }
}

/// Which of red, green, blue and alpha are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ColorMask(pub [bool; 4]);

impl ColorMask {
    pub const NONE: Self = Self([false; 4]);
    pub const RGB: Self = Self([true, true, true, false]);
    pub const ALL: Self = Self([true; 4]);
    const LETTERS: &str = "rgba";

    /// Reads any of the letters `rgba`, in any order and case.
    pub fn parse(letters: &str) -> Option<Self> {
        letters.chars().try_fold(Self::NONE, |mut mask, letter| {
            mask.0[Self::LETTERS.find(letter.to_ascii_lowercase())?] = true;
            Some(mask)
        })
    }

    /// Whether red, green or blue is written.
    pub fn shows(self) -> bool {
        self.0[..3].contains(&true)
    }
}

impl fmt::Display for ColorMask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut written = Self::LETTERS.chars().zip(self.0).filter(|&(_, on)| on);
        written.try_for_each(|(letter, _)| write!(f, "{letter}"))
    }
}

impl Serialize for ColorMask {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
