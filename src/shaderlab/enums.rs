//! Unity's numbers for the words of render state.

use crate::state::{BlendFactor, BlendOp, ColorMask, Compare, Cull, Keyword, StencilOp};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnityEnum {
    Switch,
    Compare,
    StencilOp,
    Cull,
    BlendFactor,
    BlendOp,
    ColorMask,
}

/// The bits of red, green, blue and alpha in a colour mask.
pub const CHANNEL_BITS: [usize; 4] = [8, 4, 2, 1];

impl UnityEnum {
    pub const ALL: [Self; 7] = [
        Self::Switch,
        Self::Compare,
        Self::StencilOp,
        Self::Cull,
        Self::BlendFactor,
        Self::BlendOp,
        Self::ColorMask,
    ];

    /// By the C# name that an `[Enum]` attribute gives.
    pub fn of_class(class: &str) -> Option<Self> {
        Some(match class.rsplit('.').next()? {
            "CompareFunction" => Self::Compare,
            "StencilOp" => Self::StencilOp,
            "CullMode" => Self::Cull,
            "BlendMode" => Self::BlendFactor,
            "BlendOp" => Self::BlendOp,
            "ColorWriteMask" => Self::ColorMask,
            _ => return None,
        })
    }

    /// Takes the spelling of ShaderLab and that of C#.
    pub fn number(self, word: &str) -> Option<f32> {
        let word = word.replace('_', "").to_ascii_lowercase();
        let number = match (self, word.as_str()) {
            (Self::Switch | Self::Cull, "off" | "false" | "no" | "none") => 0,
            (Self::Switch, "on" | "true" | "yes") => 1,
            (Self::Switch, _) => return None,
            (Self::Compare, "disabled" | "off" | "false") => 0,
            (Self::Compare, "lessequal") => 4,
            (Self::Compare, "greaterequal") => 7,
            (Self::Compare, _) => position::<Compare>(&word)? + 1,
            (Self::StencilOp, "incrementsaturate") => 3,
            (Self::StencilOp, "decrementsaturate") => 4,
            (Self::StencilOp, "incrementwrap") => 6,
            (Self::StencilOp, "decrementwrap") => 7,
            (Self::StencilOp, _) => position::<StencilOp>(&word)?,
            (Self::Cull, "on" | "true") => 2,
            (Self::Cull, _) => position::<Cull>(&word)?,
            (Self::BlendFactor, _) => position::<BlendFactor>(&word)?,
            (Self::BlendOp, "subtract") => 1,
            (Self::BlendOp, "reversesubtract") => 2,
            (Self::BlendOp, _) => position::<BlendOp>(&word)?,
            (Self::ColorMask, "off" | "none") => 0,
            (Self::ColorMask, "alpha") => 1,
            (Self::ColorMask, "blue") => 2,
            (Self::ColorMask, "green") => 4,
            (Self::ColorMask, "red") => 8,
            (Self::ColorMask, "all") => 15,
            (Self::ColorMask, _) => {
                let channels = ColorMask::parse(&word)?.0.into_iter().zip(CHANNEL_BITS);
                channels.map(|(on, bit)| usize::from(on) * bit).sum()
            }
        };
        Some(number as f32)
    }

    /// What may be written, for a message.
    pub fn choices(self) -> String {
        match self {
            Self::Switch => "On or Off".into(),
            Self::Compare => names::<Compare>(),
            Self::StencilOp => names::<StencilOp>(),
            Self::Cull => names::<Cull>(),
            Self::BlendFactor => names::<BlendFactor>(),
            Self::BlendOp => names::<BlendOp>(),
            Self::ColorMask => "0 or letters of RGBA".into(),
        }
    }

    /// How many values there are, from 0.
    pub fn count(self) -> usize {
        match self {
            Self::Switch => 2,
            Self::Compare => Compare::ALL.len() + 1,
            Self::StencilOp => StencilOp::ALL.len(),
            Self::Cull => Cull::ALL.len(),
            Self::BlendFactor => BlendFactor::ALL.len(),
            Self::BlendOp => BlendOp::ALL.len(),
            Self::ColorMask => 16,
        }
    }
}

fn position<K: Keyword + PartialEq>(word: &str) -> Option<usize> {
    let wanted = K::parse(word)?;
    K::ALL.iter().position(|value| *value == wanted)
}

fn names<K: Keyword>() -> String {
    let names = K::ALL.iter().map(|value| value.name().replace('_', ""));
    format!("one of {}", names.collect::<Vec<_>>().join(", "))
}
