package assets

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	_ "image/gif" // converted to PNG
	"image/png"
	"strings"

	_ "golang.org/x/image/bmp"  // converted to PNG
	_ "golang.org/x/image/tiff" // likewise
	_ "golang.org/x/image/webp" // likewise

	opf "dtbkit/package"
)

// image copies an image, and returns its name in the book.
func (a *gatherer) image(base, reference string, line int) string {
	const kind = "image"
	data, source, err := a.load(base, reference, kind)
	if name := a.copied[kind+source]; err == nil && name != "" {
		return name
	}
	var extension, mediaType string
	original := data
	if err == nil {
		data, extension, mediaType, err = allowedImage(data)
	}
	if err != nil {
		return a.placeholder(kind, reference, line, err, ".png", opf.TypePNG, placeholderImage)
	}
	name := a.Names.Reserve(source, extension)
	a.copied[kind+source] = name
	if bytes.Equal(data, original) && !strings.HasPrefix(reference, "data:") {
		a.addAsItIs(name, mediaType, source)
	} else {
		a.add(name, mediaType, data)
	}
	return name
}

// allowedImage returns JPEG, PNG and SVG as they are, and any other picture as PNG.
func allowedImage(data []byte) (content []byte, extension, mediaType string, err error) {
	const maxPixels = 50_000_000
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xd8\xff")):
		return data, ".jpg", opf.TypeJPEG, nil
	case bytes.HasPrefix(data, []byte("\x89PNG\r\n\x1a\n")):
		return data, ".png", opf.TypePNG, nil
	case bytes.HasPrefix(bytes.TrimLeft(data, "\ufeff \t\r\n"), []byte("<")) && bytes.Contains(data, []byte("http://www.w3.org/2000/svg")):
		return data, ".svg", opf.TypeSVG, nil
	}
	if size, _, err := image.DecodeConfig(bytes.NewReader(data)); err != nil || size.Width*size.Height > maxPixels {
		return nil, "", "", errors.New("is not JPEG, PNG or SVG, nor GIF, BMP, TIFF or WebP of up to 50 megapixels")
	}
	picture, _, err := image.Decode(bytes.NewReader(data))
	var converted bytes.Buffer
	if err != nil || png.Encode(&converted, picture) != nil {
		return nil, "", "", errors.New("is damaged")
	}
	return converted.Bytes(), ".png", opf.TypePNG, nil
}

// placeholderImage draws a crossed grey box.
func placeholderImage() []byte {
	const side = 96
	box := image.NewPaletted(image.Rect(0, 0, side, side), color.Palette{color.Gray{Y: 0xEE}, color.Gray{Y: 0x66}})
	for i := range side {
		for _, p := range []image.Point{{i, 0}, {i, side - 1}, {0, i}, {side - 1, i}, {i, i}, {i, side - 1 - i}} {
			box.SetColorIndex(p.X, p.Y, 1)
		}
	}
	var out bytes.Buffer
	_ = png.Encode(&out, box) // cannot fail in memory
	return out.Bytes()
}
