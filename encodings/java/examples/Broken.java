import java.util.List;

class Broken {
    static int longest(List<List<String>> pages) {
        int most = 0
        for (List<String> page : pages) {
            most = Math.max(most, page.size();
        }
        return most;
    }
}
