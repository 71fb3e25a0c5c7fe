//! Frame captures through RenderDoc's in-application API.

use std::ffi::{CString, c_char, c_int, c_void};
use std::path::{Path, PathBuf};
use std::{env, fs, io, ptr};

use libloading::Library;
use tempfile::TempDir;

use super::extension::{Extension, Preparing};
use super::instance::{Instance, RENDERDOC_SWITCH};
use super::renderer::{Renderer, RendererOptions};
use crate::error::{Error, Result};
use crate::plan::Plan;

const HOW_TO_GET_IT: &str = "Install it from https://renderdoc.org, or with `apt install renderdoc` on \
    Debian 12, `dnf install renderdoc` on Fedora or `pacman -S renderdoc` on Arch. After \
    unpacking an archive, run `renderdoccmd vulkanlayer --register --user`. There is none for macOS.";

/// The start of the table of functions of version 1.1.2. Later versions only add to its end.
#[repr(C)]
struct Api {
    _version: usize,
    set_option: unsafe extern "C" fn(option: c_int, value: u32) -> c_int,
    _other_options_and_focus_keys: [usize; 4],
    set_capture_keys: unsafe extern "C" fn(keys: *const c_int, count: c_int),
    _overlay: usize,
    mask_overlay: unsafe extern "C" fn(and: u32, or: u32),
    _hooks: [usize; 2],
    set_path_template: unsafe extern "C" fn(template: *const c_char),
    path_template: unsafe extern "C" fn() -> *const c_char,
    capture_count: unsafe extern "C" fn() -> u32,
    capture:
        unsafe extern "C" fn(index: u32, path: *mut u8, length: *mut u32, time: *mut u64) -> u32,
    _trigger_and_replay: [usize; 4],
    start: unsafe extern "C" fn(device: *mut c_void, window: *mut c_void),
    _is_capturing: usize,
    end: unsafe extern "C" fn(device: *mut c_void, window: *mut c_void) -> u32,
}

const API_VERSION: c_int = 10102;
const OPTION_MUTE_DEBUG_OUTPUT: c_int = 11;

/// RenderDoc's library, which stays loaded for the rest of the process.
pub struct RenderDoc {
    api: &'static Api,
}

impl RenderDoc {
    /// Puts RenderDoc under every Vulkan instance that is made from now on.
    ///
    /// It sets an environment variable, so call it while no other thread is at work.
    pub fn load() -> Result<Self> {
        let started_by_renderdoc = env::var_os(RENDERDOC_SWITCH).is_some();
        // SAFETY: none of our threads is at work, and a driver's own, which may exist, have no frame to
        // work on. There is no other way: RenderDoc refuses to be enabled by name.
        unsafe { env::set_var(RENDERDOC_SWITCH, "1") };
        // The Vulkan loader knows where RenderDoc is installed. While an instance holds its library
        // open, the bare name finds that same one.
        let instance = Instance::new(false, &[])?;
        let api = find_api().map_err(|cause| {
            Error::Unavailable(format!(
                "a capture needs RenderDoc, which was not found ({cause}). {HOW_TO_GET_IT}"
            ))
        })?;
        drop(instance);
        // SAFETY: the arguments are as the API defines them.
        unsafe {
            // Otherwise it would keep the validation layer's messages from us.
            (api.set_option)(OPTION_MUTE_DEBUG_OUTPUT, 0);
            if !started_by_renderdoc {
                (api.set_capture_keys)(ptr::null(), 0);
                (api.mask_overlay)(0, 0);
            }
        }
        Ok(Self { api })
    }

    /// Starts to capture all that the process's one renderer submits.
    pub fn start(&self) {
        // SAFETY: null means any device and any window.
        unsafe { (self.api.start)(ptr::null_mut(), ptr::null_mut()) };
    }

    /// Ends the capture, and leaves it at exactly this path.
    pub fn end(&self, path: &Path) -> Result<()> {
        let failure = |cause| Error::Output {
            path: path.to_owned(),
            cause,
        };
        // RenderDoc chooses the file's name, so it gets a folder of its own beside the file.
        let beside = path.parent().unwrap_or(Path::new(""));
        let folder = TempDir::with_prefix_in(".stencil-lab-", beside);
        // The capture is ended even if there is nowhere to put it.
        let written = self.end_in(folder.as_ref().map_or(&env::temp_dir(), TempDir::path));
        match (folder, written) {
            (Ok(_folder), Some(written)) => fs::rename(written, path).map_err(failure),
            (Err(cause), written) => {
                _ = written.map(fs::remove_file);
                Err(failure(io::Error::from(cause.kind())))
            }
            (Ok(_), None) => Err(Error::Unavailable(format!(
                "RenderDoc captured nothing: its Vulkan layer is not registered or is turned off, \
                 or the disk is full. {HOW_TO_GET_IT}"
            ))),
        }
    }

    fn end_in(&self, folder: &Path) -> Option<PathBuf> {
        let template = CString::new(folder.join("frame").to_string_lossy().as_bytes()).ok()?;
        let api = self.api;
        // SAFETY: the strings end in NUL, RenderDoc copies them, and the path is written only into a
        // buffer of the length that it asked for.
        unsafe {
            let earlier = std::ffi::CStr::from_ptr((api.path_template)()).to_owned();
            let index = (api.capture_count)();
            (api.set_path_template)(template.as_ptr());
            (api.end)(ptr::null_mut(), ptr::null_mut());
            (api.set_path_template)(earlier.as_ptr());
            let mut length = 0;
            if (api.capture)(index, ptr::null_mut(), &mut length, ptr::null_mut()) == 0 {
                return None;
            }
            let mut path = vec![0; length as usize];
            (api.capture)(index, path.as_mut_ptr(), &mut length, ptr::null_mut());
            path.pop();
            String::from_utf8(path).ok().map(PathBuf::from)
        }
    }
}

impl Renderer {
    /// Captures a frame of the plan to this path, while no other thread is at work.
    ///
    /// A second renderer like this one draws it. So RenderDoc slows down nothing that is timed, and
    /// the validation layer never sees RenderDoc's own shaders, which it finds fault with.
    pub(crate) fn capture(&mut self, plan: &Plan, path: &Path) -> Result<()> {
        let mut settings = Settings::default();
        self.run_to_end(plan, &mut settings)?;
        let renderdoc = RenderDoc::load()?;
        let mut twin = Self::new(&settings.0)?;
        // This frame uploads the meshes and textures, so that the captured one is only the plan.
        twin.render(plan)?;
        renderdoc.start();
        let rendered = twin.render(plan);
        let ended = renderdoc.end(path);
        rendered.and(ended)
    }
}

/// Notes the device, the format and the samples that a frame is drawn with.
#[derive(Default)]
struct Settings(RendererOptions);

impl Extension for Settings {
    fn prepare(&mut self, frame: &mut Preparing<'_>) -> Result<()> {
        let (info, passes) = (&frame.device.adapter.info, &frame.library.passes);
        let mut formats = info.depth_formats.iter().copied();
        self.0.device = Some(info.index.to_string());
        self.0.depth_format = formats.find(|format| format.raw() == passes.depth_format);
        self.0.samples = passes.samples;
        Ok(())
    }
}

fn find_api() -> Result<&'static Api, Box<dyn std::error::Error>> {
    type GetApi = unsafe extern "C" fn(version: c_int, api: *mut *const Api) -> c_int;
    // SAFETY: this is RenderDoc's library and its one entry point. The library is never unloaded, so
    // its table lives for good.
    unsafe {
        let library = Box::leak(Box::new(Library::new(libloading::library_filename(
            "renderdoc",
        ))?));
        let mut api = ptr::null();
        library.get::<GetApi>(b"RENDERDOC_GetAPI\0")?(API_VERSION, &mut api);
        Ok(api.as_ref().ok_or("the installed one is too old")?)
    }
}
