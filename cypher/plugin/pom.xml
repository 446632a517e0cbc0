<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>tww</groupId>
  <artifactId>tww-neo4j</artifactId>
  <version>0.2.0</version>
  <description>Declares the tww.* procedures and relays them to Python workers.</description>

  <properties>
    <!-- One jar, compiled for Java 17 against 5.26, loads on later servers too. -->
    <maven.compiler.release>17</maven.compiler.release>
    <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
    <!-- `tww plugin build` sets these two, since an installed package keeps them elsewhere. -->
    <tww.sources>${project.basedir}/src/main/java</tww.sources>
    <tww.queries>${project.basedir}/../../tww_neo4j/database</tww.queries>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.neo4j</groupId>
      <artifactId>neo4j</artifactId>
      <version>5.26.30</version>
      <scope>provided</scope>
    </dependency>
    <dependency>
      <groupId>com.google.code.gson</groupId>
      <artifactId>gson</artifactId>
      <version>2.13.2</version>
    </dependency>
  </dependencies>

  <build>
    <sourceDirectory>${tww.sources}</sourceDirectory>
    <resources>
      <resource>
        <directory>${tww.queries}</directory>
        <includes><include>shared.cypher</include></includes>
        <targetPath>tww</targetPath>
      </resource>
    </resources>
    <plugins>
      <plugin>
        <artifactId>maven-resources-plugin</artifactId>
        <version>3.3.1</version>
      </plugin>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <version>3.13.0</version>
        <configuration>
          <proc>none</proc>
          <compilerArgs><arg>-Xlint:unchecked,rawtypes</arg></compilerArgs>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <version>3.5.2</version>
        <!-- The Python tests exercise the plugin on a real server. -->
        <executions><execution><id>default-test</id><phase>none</phase></execution></executions>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <version>3.4.2</version>
        <configuration>
          <archive><manifest><addDefaultImplementationEntries>true</addDefaultImplementationEntries></manifest></archive>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-shade-plugin</artifactId>
        <version>3.6.0</version>
        <executions>
          <execution>
            <phase>package</phase>
            <goals><goal>shade</goal></goals>
            <configuration>
              <createDependencyReducedPom>false</createDependencyReducedPom>
              <artifactSet><includes><include>com.google.code.gson:gson</include></includes></artifactSet>
              <!-- Under its own name, Gson cannot clash with another plugin's copy. -->
              <relocations>
                <relocation><pattern>com.google.gson</pattern><shadedPattern>tww.gson</shadedPattern></relocation>
              </relocations>
              <filters>
                <filter>
                  <artifact>com.google.code.gson:gson</artifact>
                  <excludes><exclude>META-INF/**</exclude></excludes>
                </filter>
              </filters>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
