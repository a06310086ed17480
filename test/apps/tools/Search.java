import java.nio.file.Path;
import java.util.Random;
import org.apache.lucene.analysis.standard.StandardAnalyzer;
import org.apache.lucene.document.*;
import org.apache.lucene.index.*;
import org.apache.lucene.search.*;
import org.apache.lucene.store.*;

/** Builds a Lucene index in mapped files, with merges on other threads, and searches it. */
public class Search {
    public static void main(String[] args) throws Exception {
        Random random = new Random(3);
        try (Directory folder = new MMapDirectory(Path.of("index"))) {
            try (IndexWriter writer = new IndexWriter(folder, new IndexWriterConfig(new StandardAnalyzer()).setMaxBufferedDocs(40))) {
                for (int id = 0; id < 600; id++) {
                    StringBuilder text = new StringBuilder();
                    for (int word = 0; word < 30; word++) text.append(" Word").append(random.nextInt(300));
                    Document document = new Document();
                    document.add(new TextField("text", text.toString(), Field.Store.YES));
                    document.add(new NumericDocValuesField("id", id));
                    writer.addDocument(document);
                }
                writer.forceMerge(1);
            }
            try (DirectoryReader reader = DirectoryReader.open(folder)) {
                IndexSearcher searcher = new IndexSearcher(reader);
                TopDocs found = searcher.search(new PrefixQuery(new Term("text", "word29")), 3, new Sort(new SortField("id", SortField.Type.LONG)));
                System.out.println(found.totalHits);
                for (ScoreDoc hit : found.scoreDocs) System.out.println(searcher.doc(hit.doc).get("text"));
            }
        }
    }
}
