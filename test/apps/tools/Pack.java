import java.io.*;
import java.nio.file.*;
import java.util.Arrays;
import org.apache.commons.compress.archivers.*;
import org.apache.commons.compress.archivers.tar.*;
import org.apache.commons.compress.compressors.CompressorStreamFactory;

/** Packs a file with Commons Compress in several formats, and unpacks each by what it looks like. */
public class Pack {
    public static void main(String[] args) throws Exception {
        byte[] content = Files.readAllBytes(Path.of(args[0]));
        CompressorStreamFactory codecs = new CompressorStreamFactory();
        for (String format : new String[] {"gz", "bzip2", "snappy-framed", "deflate"}) {
            Path path = Files.createDirectories(Path.of("out")).resolve("packed." + format);
            try (var out = new TarArchiveOutputStream(codecs.createCompressorOutputStream(format, Files.newOutputStream(path)))) {
                TarArchiveEntry entry = new TarArchiveEntry(args[0]);
                entry.setSize(content.length);
                entry.setModTime(0);
                out.putArchiveEntry(entry);
                out.write(content);
                out.closeArchiveEntry();
            }
            InputStream unpacked = codecs.createCompressorInputStream(new BufferedInputStream(Files.newInputStream(path)));
            try (ArchiveInputStream in = new ArchiveStreamFactory().createArchiveInputStream(new BufferedInputStream(unpacked))) {
                System.out.println(in.getNextEntry().getName() + " " + Files.size(path) + " " + Arrays.equals(in.readAllBytes(), content));
            }
        }
    }
}
