//! `instep learn image`.

use crate::folder::Folder;

fn pixels(folder: &Folder, name: &str) -> (png::ColorType, Vec<u8>) {
    let mut reader =
        png::Decoder::new(std::io::Cursor::new(folder.bytes(name))).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    (reader.next_frame(&mut pixels).unwrap().color_type, pixels)
}

#[test]
fn an_array_holds_the_unscaled_values_and_a_picture_the_scaled_ones() {
    let folder = Folder::new();
    folder.write("s.csv", "1\n3\n9\n");
    folder.instep("learn image s.csv --kind recurrence --out r.npy", 0);
    let file = folder.bytes("r.npy");
    assert!(String::from_utf8_lossy(&file[..128]).contains("'shape': (3, 3), }"));
    let values: Vec<f64> =
        file[128..].as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();
    assert_eq!(values, [0.0, 2.0, 8.0, 2.0, 0.0, 6.0, 8.0, 6.0, 0.0]);

    folder.instep("learn image s.csv --kind gasf --size 2 --out g.PNG", 0);
    assert_eq!(pixels(&folder, "g.PNG"), (png::ColorType::Grayscale, vec![255, 0, 0, 255]));
    folder.write("s.csv", "0,0,0\n5,1,0\n");
    folder.instep("learn image s.csv --kind recurrence --out c.png", 0);
    assert_eq!(
        pixels(&folder, "c.png"),
        (png::ColorType::Rgb, vec![0, 0, 0, 255, 51, 0, 255, 51, 0, 0, 0, 0])
    );
}

#[test]
fn what_cannot_be_imaged_is_refused_and_nothing_is_written() {
    let folder = Folder::new();
    for (series, flags, says) in [
        ("1\nx\n".to_owned(), "--out o.png", "s.csv, line 2"),
        ("1;2\n".to_owned(), "--out o.png", "has 2 columns"),
        ("1\n2\n".to_owned(), "--out o.png --size 3", "too few"),
        ("1\n".repeat(9000), "--out o.png", "Give --size"),
        ("1\n".to_owned(), "--out o.jpg", ".png or .npy"),
    ] {
        folder.write("s.csv", series);
        folder.says(&format!("learn image s.csv --kind gasf {flags}"), 2, says);
    }
    assert_eq!(folder.path("").read_dir().unwrap().count(), 1);
}
