//! Cuts a stream into messages: JSON Lines, or the items of one JSON array.

use std::io::{self, BufRead};

use crate::model::limits;

/// Follows how deep in brackets a JSON text is.
#[derive(Default)]
pub struct Brackets {
    depth: usize,
    in_string: bool,
    escaped: bool,
}

impl Brackets {
    /// Returns the depth after this byte.
    pub fn step(&mut self, byte: u8) -> usize {
        match byte {
            _ if self.escaped => self.escaped = false,
            b'\\' if self.in_string => self.escaped = true,
            b'"' => self.in_string = !self.in_string,
            b'[' | b'{' if !self.in_string => self.depth += 1,
            b']' | b'}' if !self.in_string => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        self.depth
    }
}

/// A message past the size limit is cut one byte after it, for the decoder to refuse.
pub struct Messages<R> {
    input: R,
    message: Vec<u8>,
    line: u64,
    /// Set when messages are told apart by their brackets and not by line ends.
    by_brackets: Option<bool>,
    after_cr: bool,
}

impl<R: BufRead> Messages<R> {
    pub fn new(input: R) -> Messages<R> {
        Messages { input, message: Vec::new(), line: 1, by_brackets: None, after_cr: false }
    }

    /// The next message, and the line that it starts on.
    pub fn next(&mut self) -> io::Result<Option<(u64, &[u8])>> {
        let by_brackets = match self.by_brackets {
            Some(by_brackets) => by_brackets,
            None => *self.by_brackets.insert(spans_lines(self.input.fill_buf()?)),
        };
        loop {
            self.message.clear();
            let Some(line) = (if by_brackets { self.read_object()? } else { self.read_line()? }) else {
                return Ok(None);
            };
            if !self.message.trim_ascii().is_empty() && self.message != "\u{feff}".as_bytes() {
                return Ok(Some((line, &self.message)));
            }
        }
    }

    /// Whether the next message may have to be waited for.
    pub fn input(&self) -> &R {
        &self.input
    }

    fn read_line(&mut self) -> io::Result<Option<u64>> {
        let line = self.line;
        loop {
            let buffer = self.input.fill_buf()?;
            if buffer.is_empty() {
                return Ok((!self.message.is_empty()).then_some(line));
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let length = end.unwrap_or(buffer.len());
            self.message
                .extend_from_slice(&buffer[..length.min(limits::RECORD_BYTES + 1 - self.message.len())]);
            let was_after_cr =
                std::mem::replace(&mut self.after_cr, end.is_some_and(|end| buffer[end] == b'\r'));
            let completes_crlf = was_after_cr && buffer[0] == b'\n';
            self.input.consume(length + usize::from(end.is_some()));
            if end.is_some() {
                self.line += u64::from(!completes_crlf);
                return Ok(Some(line));
            }
        }
    }

    /// Skips the array's own punctuation, then reads to the end of one item.
    fn read_object(&mut self) -> io::Result<Option<u64>> {
        let (mut brackets, mut start) = (Brackets::default(), None);
        while let Some(&byte) = self.input.fill_buf()?.first() {
            self.input.consume(1);
            self.line += u64::from(byte == b'\n');
            let is_between =
                brackets.depth == 0 && !brackets.in_string && b"[], \t\r\n\xEF\xBB\xBF".contains(&byte);
            if is_between && start.is_some() {
                break;
            } else if !is_between {
                start.get_or_insert(self.line);
                if self.message.len() <= limits::RECORD_BYTES {
                    self.message.push(byte);
                }
                if brackets.step(byte) == 0 && byte == b'}' && !brackets.in_string {
                    break;
                }
            }
        }
        Ok(start)
    }
}

/// Whether the text starts as an array of objects does, or as an object printed over several lines.
fn spans_lines(start: &[u8]) -> bool {
    match start.strip_prefix("\u{feff}".as_bytes()).unwrap_or(start).trim_ascii_start() {
        [b'[', rest @ ..] => matches!(rest.trim_ascii_start(), [b'{' | b']', ..] | []),
        [b'{', b'\r' | b'\n', rest @ ..] => rest.trim_ascii_start().starts_with(b"\""),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn split(text: &[u8], buffer: usize) -> Vec<(u64, String)> {
        let mut messages = Messages::new(io::BufReader::with_capacity(buffer, text));
        std::iter::from_fn(|| {
            messages.next().unwrap().map(|(line, bytes)| (line, String::from_utf8_lossy(bytes).into()))
        })
        .collect()
    }

    #[test]
    fn lines_and_arrays_give_the_same_messages() {
        let expected = [(2, r#"{"a":"}],\""}"#.to_string()), (4, r#"{"b":[{}]}"#.to_string())];
        let [(_, a), (_, b)] = &expected;
        for text in [
            format!("\n{a}\n \n{b}"),
            format!("\r\n{a}\r\n\r\n{b}\r\n"),
            format!("\r{a}\r\r{b}"),
            format!("\u{feff}[\n {a},\n\n {b}\n]\n"),
        ] {
            for buffer in [8, 9, 4096] {
                assert_eq!(split(text.as_bytes(), buffer), expected, "{text:?}");
            }
        }
    }

    #[test]
    fn an_endless_line_takes_bounded_memory_and_the_next_is_read() {
        let text = [vec![b'x'; 3 * limits::RECORD_BYTES], b"\n{}".to_vec()].concat();
        let lengths: Vec<usize> = split(&text, 4096).iter().map(|(_, message)| message.len()).collect();
        assert_eq!(lengths, [limits::RECORD_BYTES + 1, 2]);
    }

    proptest! {
        #[test]
        fn no_content_is_dropped(text in "[\\[\\]{}\",\\\\a\n\r ]{0,40}") {
            let letters = |text: &str| text.matches('a').count();
            let kept: usize = split(text.as_bytes(), 7).iter().map(|(_, message)| letters(message)).sum();
            prop_assert_eq!(kept, letters(&text));
        }
    }
}
