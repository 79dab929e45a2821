//! A FASTA file, followed by its VCF from the first `#` on.
#![no_main]

use pancolex_fuzz::{build, options_for};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (fasta, vcf) = data.split_at(data.iter().take_while(|&&byte| byte != b'#').count());
    std::fs::write("variants", vcf).unwrap();
    let mut options = options_for(data);
    options.input.vcf = Some("variants".into());
    options.input.region = data.len().is_multiple_of(3).then(|| "chrA:5-47".to_owned());
    build(fasta, &options);
});
