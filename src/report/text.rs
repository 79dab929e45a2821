//! Text and numbers for the page.

/// Makes any text safe inside an element or a quoted attribute.
pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' | '<' | '>' | '"' | '\'' => escaped += &format!("&#{};", u32::from(character)),
            _ if character.is_control() => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// A number in few characters, to three significant digits or so: `0.25`, `950`, `1.5k`, `52M`.
pub(super) fn short(number: f64) -> String {
    let units = [(1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (scale, unit) = units.into_iter().find(|unit| number >= unit.0).unwrap_or((1.0, ""));
    let decimals = [100.0, 10.0, 1.0].iter().filter(|&&limit| number / scale < limit).count();
    let digits = format!("{:.decimals$}", number / scale);
    let digits =
        if decimals == 0 { &digits } else { digits.trim_end_matches('0').trim_end_matches('.') };
    format!("{digits}{unit}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_numbers_keep_their_magnitude() {
        let numbers = [0.0, 0.25, 10.0, 100.0, 950.0, 1500.0, 2e4, 51_904_782.0];
        assert_eq!(numbers.map(short), ["0", "0.25", "10", "100", "950", "1.5k", "20k", "51.9M"]);
    }
}
