// Runs EPUBCheck on each file, in one virtual machine, since starting it costs far more than checking a book.
// Prints a line for each error and warning: the file's number, severity, id, place and message, with tabs between.

import com.adobe.epubcheck.api.EPUBLocation;
import com.adobe.epubcheck.api.EpubCheck;
import com.adobe.epubcheck.api.MasterReport;
import com.adobe.epubcheck.messages.Message;
import com.adobe.epubcheck.messages.Severity;
import com.adobe.epubcheck.util.FeatureEnum;
import java.io.File;

public class CheckMany {
  public static void main(String[] files) {
    for (int i = 0; i < files.length; i++) {
      final int number = i;
      new EpubCheck(new File(files[i]), new MasterReport() {
        public void message(Message message, EPUBLocation at, Object... values) {
          if (message.getSeverity().toInt() >= Severity.WARNING.toInt()) {
            System.out.printf("%d\t%s\t%s\t%s:%d\t%s%n", number, message.getSeverity(), message.getID(), at.getPath(), at.getLine(),
                message.getMessage(values).replaceAll("\\s+", " "));
          }
        }
        public void info(String resource, FeatureEnum feature, String value) {}
        public int generate() { return 0; }
        public void initialize() {}
      }).check();
    }
  }
}
