//! Opens a user's file as UTF-8 text, whatever it was saved as.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::MultiGzDecoder;
use indicatif::ProgressBar;
use parking_lot::Mutex;

pub type Reader = BufReader<Box<dyn Read + Send>>;

const BUFFER_BYTES: usize = 256 * 1024;

fn buffered(input: impl Read + Send + 'static) -> Reader {
    BufReader::with_capacity(BUFFER_BYTES, Box::new(input))
}

#[derive(Clone)]
enum Place {
    StandardInput,
    File(Arc<Mutex<File>>),
    Memory(Arc<[u8]>),
}

/// A file, standard input for `-`, or what was uploaded.
#[derive(Clone)]
pub struct Text {
    pub name: String,
    place: Place,
    pub encoding: Option<&'static Encoding>,
}

impl Text {
    pub fn open(path: &Path, encoding: Option<&'static Encoding>) -> Result<Text> {
        if path == "-" {
            return Ok(Text { name: "stdin".into(), place: Place::StandardInput, encoding });
        }
        let file = File::open(path).with_context(|| format!("cannot read {}", path.display()))?;
        if file.metadata()?.is_dir() {
            bail!("{} is a folder, not a file", path.display());
        }
        Ok(Text {
            name: path.display().to_string(),
            place: Place::File(Arc::new(Mutex::new(file))),
            encoding,
        })
    }

    pub fn in_memory(name: String, bytes: Vec<u8>) -> Text {
        Text { name, place: Place::Memory(bytes.into()), encoding: None }
    }

    /// `None` for a pipe.
    pub fn bytes(&self) -> Option<u64> {
        match &self.place {
            Place::StandardInput => None,
            Place::File(file) => {
                file.lock().metadata().ok().filter(|about| about.is_file()).map(|about| about.len())
            }
            Place::Memory(bytes) => Some(bytes.len() as u64),
        }
    }

    /// Copies a pipe to a temporary file, so that it can be read more than once.
    pub fn make_rereadable(&mut self) -> Result<()> {
        if self.bytes().is_none() {
            let mut copy = tempfile::tempfile().context("cannot make a temporary file")?;
            io::copy(&mut self.raw(), &mut copy).with_context(|| format!("cannot read {}", self.name))?;
            self.place = Place::File(Arc::new(Mutex::new(copy)));
        }
        Ok(())
    }

    /// Settles the encoding of a file that does not declare one. Returns it if it is a guess.
    pub fn detect_encoding(&mut self) -> Result<Option<&'static Encoding>> {
        let mut input = self.unzipped(&ProgressBar::hidden())?;
        if self.encoding.is_some() || declared_encoding(input.fill_buf()?).is_some() {
            return Ok(None);
        }
        let (mut detector, mut line) =
            (chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny), Vec::new());
        let (mut valid, mut invalid) = (0, 0);
        while valid + invalid < 2000 && input.by_ref().take(1 << 20).read_until(b'\n', &mut line)? > 0 {
            if !line.is_ascii() {
                *if str::from_utf8(&line).is_ok() { &mut valid } else { &mut invalid } += 1;
                detector.feed(&line, false);
            }
            line.clear();
        }
        // A few broken lines in UTF-8 are reported one by one, and do not garble all the rest.
        self.encoding = (invalid > valid).then(|| detector.guess(None, chardetng::Utf8Detection::Deny));
        Ok(self.encoding)
    }

    /// From the start, if it is a file.
    pub fn read(&self, progress: &ProgressBar) -> Result<Reader> {
        let mut input = self.unzipped(progress)?;
        let start = input.fill_buf().with_context(|| format!("cannot read {}", self.name))?;
        if matches!(start, [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..]) {
            bail!("{} is in UTF-32; save it as UTF-8", self.name);
        }
        let has_utf8_mark = start.starts_with("\u{feff}".as_bytes());
        match declared_encoding(start).or(self.encoding).filter(|&encoding| encoding != UTF_8) {
            Some(encoding) => Ok(buffered(
                DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(input),
            )),
            None => {
                input.consume(if has_utf8_mark { 3 } else { 0 });
                Ok(input)
            }
        }
    }

    /// The bytes as they were saved, but out of any gzip.
    pub fn unzipped(&self, progress: &ProgressBar) -> Result<Reader> {
        let mut input = buffered(progress.wrap_read(self.raw()));
        let is_gzip = input
            .fill_buf()
            .with_context(|| format!("cannot read {}", self.name))?
            .starts_with(&[0x1F, 0x8B]);
        Ok(if is_gzip { buffered(MultiGzDecoder::new(input)) } else { input })
    }

    fn raw(&self) -> Box<dyn Read + Send> {
        match &self.place {
            Place::StandardInput => Box::new(io::stdin()),
            Place::File(file) => Box::new(Bookmark { file: file.clone(), position: self.bytes().map(|_| 0) }),
            Place::Memory(bytes) => Box::new(io::Cursor::new(bytes.clone())),
        }
    }
}

/// One reader's place in a file. Clones of a `File` share theirs, and would take each other's rows.
struct Bookmark {
    file: Arc<Mutex<File>>,
    /// `None` in a pipe.
    position: Option<u64>,
}

impl Read for Bookmark {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = self.file.lock();
        if let Some(position) = self.position {
            file.seek(io::SeekFrom::Start(position))?;
        }
        let read = file.read(buffer)?;
        self.position = self.position.map(|position| position + read as u64);
        Ok(read)
    }
}

/// By a byte-order mark, or by the zero bytes that UTF-16 has in Latin text.
fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        _ => Encoding::for_bom(start).map(|(encoding, _)| encoding),
    }
}
