//! A rendered frame, read by pixel and compared with what it should be.

use std::path::{Path, PathBuf};

use image::{Rgb, RgbImage};
use stencil_lab::Frame;

use super::Gpu;

/// A frame, and what drew it. Pixel 0,0 is the top left.
#[derive(Debug)]
pub struct Picture {
    pub frame: Frame,
    pub gpu: Gpu,
    pub width: u32,
    pub height: u32,
}

impl Picture {
    pub fn new(frame: Frame, gpu: Gpu) -> Self {
        let size = frame.size();
        Self {
            frame,
            gpu,
            width: size.width,
            height: size.height,
        }
    }

    pub fn rgba(&self, x: u32, y: u32) -> [u8; 4] {
        self.frame.rgba().as_chunks().0[self.index(x, y)]
    }

    pub fn rgb(&self, x: u32, y: u32) -> [u8; 3] {
        let [r, g, b, _] = self.rgba(x, y);
        [r, g, b]
    }

    pub fn stencil(&self, x: u32, y: u32) -> u8 {
        self.frame.stencil()[self.index(x, y)]
    }

    pub fn depth(&self, x: u32, y: u32) -> f32 {
        self.frame.depth()[self.index(x, y)]
    }

    /// Every `(x, y)`, row by row.
    pub fn pixels(&self) -> impl Iterator<Item = (u32, u32)> + use<> {
        let width = self.width;
        (0..self.height).flat_map(move |y| (0..width).map(move |x| (x, y)))
    }

    /// How many pixels have exactly this colour.
    pub fn count(&self, color: [u8; 3]) -> usize {
        let has_it = |&(x, y): &(u32, u32)| self.rgb(x, y) == color;
        self.pixels().filter(has_it).count()
    }

    /// Fails if more than the share `allowed` of the judged pixels is off by more than `tolerance`
    /// in a channel. `expected` gives `None` for a pixel that is not to be judged.
    ///
    /// A failure saves the picture, the expectation and their difference side by side.
    #[track_caller]
    pub fn assert_matches(
        &self,
        name: &str,
        tolerance: u8,
        allowed: f64,
        expected: impl Fn(u32, u32) -> Option<[u8; 3]>,
    ) {
        let mut sheet = RgbImage::new(3 * self.width, self.height);
        let (mut judged, mut wrong) = (0, Vec::new());
        for (x, y) in self.pixels() {
            let (got, wanted) = (self.rgb(x, y), expected(x, y));
            let verdict = match wanted {
                None => [0, 0, 96],
                Some(wanted) if (0..3).all(|c| got[c].abs_diff(wanted[c]) <= tolerance) => [0; 3],
                Some(wanted) => {
                    wrong.push((x, y, got, wanted));
                    [255, 0, 0]
                }
            };
            judged += usize::from(wanted.is_some());
            for (panel, color) in (0..).zip([got, wanted.unwrap_or(verdict), verdict]) {
                sheet.put_pixel(panel * self.width + x, y, Rgb(color));
            }
        }
        let summary = format!("{name} on {}: {} of {judged}", self.gpu, wrong.len());
        println!("{summary} pixels differ");
        assert!(judged > 0, "{name}: no pixel was judged");
        if wrong.len() as f64 > allowed * judged as f64 {
            let (x, y, got, wanted) = wrong[0];
            let path = save(&sheet, &format!("{name}-{}", self.gpu));
            panic!(
                "{summary} pixels differ. The first, at {x},{y}, is {got:?} and not {wanted:?}. See {}",
                path.display()
            );
        }
    }

    fn index(&self, x: u32, y: u32) -> usize {
        assert!(x < self.width && y < self.height, "{x},{y} is outside");
        (y * self.width + x) as usize
    }
}

fn save(image: &RgbImage, name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("failures");
    std::fs::create_dir_all(&folder).unwrap();
    let name = name.replace(|c: char| !c.is_ascii_alphanumeric(), "-");
    let path = folder.join(name + ".png");
    image.save(&path).unwrap();
    path
}
